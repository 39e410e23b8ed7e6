import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { resolve } from 'node:path';
import { bundle } from '../../scripts/bundle.mjs';

/** System tests run the built command. Each run builds its own, so that runs can overlap. */
export default async function build() {
  const folder = resolve('.cache', `test-${process.pid}`);
  execFileSync(process.execPath, ['scripts/build.mjs', folder]);
  await bundle({ 'stand-in': './test/support/stand-in.ts' }, folder);
  process.env.THALWEG_UNDER_TEST = folder;
  return () => rmSync(folder, { recursive: true, force: true });
}
