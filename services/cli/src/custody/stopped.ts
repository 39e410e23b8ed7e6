import { readdirSync, realpathSync } from 'node:fs';
import { DataDirectory, Failure, type Lock, UsageError } from '@thalweg/runtime';

/** Does the work on a data directory that no process uses, and lets none start meanwhile. */
export async function whileStopped<Result>(
  path: string,
  work: (data: DataDirectory) => Promise<Result>,
): Promise<Result> {
  if (new DataDirectory(path).read('format') === undefined) {
    throw new UsageError(`${path} is not a data directory of Thalweg`);
  }
  const data = new DataDirectory(realpathSync(path));
  const entries = readdirSync(data.path, { withFileTypes: true });
  const parts = entries.filter((entry) => entry.isDirectory() && entry.name !== 'lost+found');
  const locks: Lock[] = [];

  try {
    for (const { name } of parts) locks.push(await data.lock(name).catch(explain));
    return await work(data);
  } finally {
    for (const lock of locks) await lock.release();
  }
}

function explain(error: unknown): never {
  throw error instanceof Failure ? new Failure(`${error.message}: stop it first`) : error;
}
