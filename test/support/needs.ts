import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'vitest';

export { lacking } from './program.ts';

function skipped(name: string, reason: string) {
  describe(name, () => test(`needs more than Node`, (context) => context.skip(reason)));
  process.stderr.write(`Skipped "${name}": ${reason}\n`);
}

/** A suite that needs outside programs. Without one it is skipped, or fails under CI=true. */
export function describeNeeding(lacks: (string | undefined)[], name: string, suite: () => void) {
  const reason = lacks.find(Boolean);
  if (!reason) describe(name, suite);
  else if (process.env.CI !== 'true') skipped(name, reason);
  else {
    test(name, () => {
      throw new Error(`CI must run this suite, but ${reason}`);
    });
  }
}

/** A suite that reads the public samples, which are not part of the repository. */
export function describeSamples(name: string, path: string, suite: (path: string) => void) {
  const folder = process.env.THALWEG_SAMPLES;
  if (folder && existsSync(join(folder, path))) describe(name, () => suite(join(folder, path)));
  else skipped(name, `THALWEG_SAMPLES names no folder that holds ${path}`);
}
