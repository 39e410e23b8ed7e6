// npm run bench -- [NAME [OPTION=VALUE]...]. With no name, it runs them all: most of an hour.
import { cpus, totalmem } from 'node:os';
import build from '../support/build.ts';
import { cleanUp } from '../support/scratch.ts';
import { BENCHMARKS } from './benchmarks.ts';

const [name, ...pairs] = process.argv.slice(2);
if (name !== undefined && !Object.hasOwn(BENCHMARKS, name)) {
  console.error(`The benchmarks are: ${Object.keys(BENCHMARKS).join(', ')}`);
  process.exit(2);
}
const options = Object.fromEntries(
  pairs.map((pair) => pair.split('=')).map(([key, value]) => [key, Number(value)]),
);

const removeBuild = await build();
process.on('exit', removeBuild).once('SIGINT', () => cleanUp().finally(() => process.exit(130)));
console.log(
  `${cpus().length} × ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GiB, Node ${process.version}`,
);

for (const chosen of name ? [name] : Object.keys(BENCHMARKS)) {
  console.log(`\n${chosen}`);
  try {
    await (await BENCHMARKS[chosen]()).default(options);
  } finally {
    await cleanUp();
  }
}
process.exit();
