// The manual is true: its references are current, its links lead somewhere, and its examples run.
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { EmbeddedStore, migrate } from '@thalweg/store';
import { build } from 'esbuild';
import { beforeAll, describe, expect, test } from 'vitest';
import { decodeFrames } from '../../packages/protocols/src/recording.fixture.ts';
import { referencePages } from '../../scripts/reference/pages.ts';
import { readConfig } from '../../services/cli/src/config.ts';
import { blocksOf } from '../support/docs.ts';
import { describeNeeding, lacking } from '../support/needs.ts';
import { built, run } from '../support/program.ts';
import { scratchFolder } from '../support/scratch.ts';
import { startThalweg, Thalweg } from '../support/thalweg.ts';
import { eventually } from '../support/wait.ts';

const PAGES = [
  ...readdirSync('.').filter((name) => name.endsWith('.md')),
  ...readdirSync('docs', { recursive: true })
    .filter((name) => name.endsWith('.md'))
    .map((name) => join('docs', name)),
];

test('the reference pages are what `npm run generate` makes', async () => {
  const store = await EmbeddedStore.open(scratchFolder(), 'thalweg');
  await migrate(store);
  const pages = await referencePages(store).finally(() => store.close());

  for (const [path, text] of Object.entries(pages))
    expect(readFileSync(join('docs/reference', path), 'utf8'), path).toBe(text);
});

test('every link leads to a file', () => {
  const broken = PAGES.flatMap((page) =>
    [...readFileSync(page, 'utf8').matchAll(/\]\((?!https?:)([^)#\s]+)/g)]
      .filter(([, target]) => !existsSync(join(dirname(page), target)))
      .map(([, target]) => `${page}: ${target}`),
  );
  expect(broken).toEqual([]);
});

test('the example of a configuration is valid', () => {
  const config = join(scratchFolder(), 'thalweg.yaml');
  writeFileSync(config, blocksOf('docs/configuration.md', 'yaml')[0]);
  expect(readConfig({ config }).listeners.rivers.network).toBe('hunan');
});

test("the contributor's protocol decodes the frame that the guide gives, and its own device's", async () => {
  const [contents] = blocksOf('docs/guides/adding-a-protocol.md', 'ts');
  const outfile = join(scratchFolder(), 'staff.mjs');
  await build({
    stdin: { contents, loader: 'ts', resolveDir: resolve('packages/protocols/src/sl651') },
    loader: { '.avsc': 'text' },
    bundle: true,
    format: 'esm',
    platform: 'node',
    outfile,
  });
  const { staff } = await import(outfile);
  const frame = Buffer.from('A500070141EE', 'hex');

  expect(decodeFrames(staff, [frame]).readings).toMatchObject([
    { station: '7', quantity: 'stage', value: 3.21 },
  ]);
  expect(staff.createDevice({ station: '7', site: { stageM: () => 3.21 } }).report(0)).toEqual([
    frame,
  ]);
});

describe("the analyst's queries", () => {
  let demo;
  beforeAll(async () => {
    const listeners = { sl651: {}, viewshine: {} };
    demo = await new Thalweg(['start', '--demo'], { listeners }).start();
    return () => demo.stop();
  });

  test.each(blocksOf('docs/guides/analyst.md', 'sql'))('%s', async (sql) => {
    expect(await demo.sql(sql)).not.toEqual([]);
  });
});

describeNeeding([lacking('sh', '-c', 'true')], "the operator's guide", () => {
  test('runs from top to bottom', async () => {
    const thalweg = await startThalweg();
    const cwd = scratchFolder();
    mkdirSync(join(cwd, 'bin'));
    symlinkSync(built('thalweg.cjs'), join(cwd, 'bin', 'thalweg'));
    const env = {
      PATH: `${join(cwd, 'bin')}:${process.env.PATH}`,
      THALWEG_CONFIG: thalweg.configFile,
    };

    let output = '';
    for (const block of blocksOf('docs/guides/operator.md', 'sh')) {
      const script = block.replace(
        'thalweg simulate',
        `thalweg simulate --port ${thalweg.port('sl651', 'tcp')}`,
      );
      const { status, stdout, stderr } = await run('sh', ['-ec', script], { cwd, env });
      expect(status, `${block}${stderr}`).toBe(0);
      output += stdout;
      // A person takes a moment between the steps.
      if (script !== block)
        await eventually(async () =>
          expect(await thalweg.sql('SELECT 1 FROM raw_messages')).toHaveLength(7),
        );
    }
    expect(output).toMatch(/1 added.*7 reports confirmed.*7 messages replayed.*set-clock/s);
  });
});
