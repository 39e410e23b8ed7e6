import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { resolve } from 'node:path';

/** System tests run the built command. Each run builds its own, so that runs can overlap. */
export default function build() {
  const folder = resolve('.cache', `test-${process.pid}`);
  execFileSync(process.execPath, ['scripts/build.mjs', folder]);
  process.env.THALWEG_UNDER_TEST = resolve(folder, 'thalweg.js');
  return () => rmSync(folder, { recursive: true, force: true });
}
