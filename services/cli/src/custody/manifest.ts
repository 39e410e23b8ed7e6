// What a backup holds. It is written last, so a folder without it is not a backup.
import { existsSync, readFileSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { describeIssues, Failure, messageOf, UsageError } from '@thalweg/runtime';
import { z } from 'zod';

export const MANIFEST = 'manifest.json';
export const MANIFEST_VERSION = 1;

const inside = z
  .string()
  .min(1)
  .refine(
    (path) => !isAbsolute(path) && !path.split(/[\\/]/).includes('..'),
    'expected a path inside the data directory',
  );

const manifest = z.object({
  version: z.literal(MANIFEST_VERSION, 'is of a later release than this'),
  release: z.string(),
  madeAt: z.string(),
  folders: z.array(inside),
  files: z.array(z.object({ path: inside, size: z.number(), sha256: z.string() })),
  /** The embedded ClickHouse has some. Both ends are given from the top of the directory. */
  links: z.array(z.object({ path: inside, target: inside })),
});

export type Manifest = z.output<typeof manifest>;

export function readManifest(backup: string): Manifest {
  const file = join(backup, MANIFEST);
  if (!existsSync(file))
    throw new UsageError(`${backup} is no whole backup: it has no ${MANIFEST}`);
  try {
    return manifest.parse(JSON.parse(readFileSync(file, 'utf8')));
  } catch (error) {
    const reason = error instanceof z.ZodError ? describeIssues(error) : messageOf(error);
    throw new Failure(`cannot read ${file}: ${reason}`);
  }
}
