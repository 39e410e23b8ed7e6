import { open, type RootDatabase } from 'lmdb';

export function openDatabase(path: string): RootDatabase {
  return open({
    path,
    noSubdir: false,
    maxDbs: 128,
    // So that a transaction resolves only once it is flushed.
    overlappingSync: false,
    // Its batches have a promise that nobody holds, and a full disk would end the process by it.
    eventTurnBatching: false,
  });
}

/** lmdb gives the cause of a failed write, such as a full disk, as a second promise. */
export async function causeOf(error: unknown): Promise<unknown> {
  const { commitError } = error as { commitError?: Promise<never> };
  return (await commitError?.catch((cause: unknown) => cause)) ?? error;
}
