import { type Logger, retry, sleep } from '@thalweg/runtime';
import type { Log } from './log.ts';

const POLL_MS = 50;

/** How many records the group has yet to commit. */
export async function lagOf(log: Log, group: string, topics: readonly string[]): Promise<number> {
  const partitions = [...(await log.progress(group, topics)).values()];
  return partitions.reduce((sum, { next, end }) => sum + Math.max(end - next, 0), 0);
}

/** Waits until the group has committed all that is in the topics now. */
export async function waitForGroup(
  log: Log,
  group: string,
  topics: readonly string[],
  context: { logger: Logger; signal?: AbortSignal },
): Promise<void> {
  const ask = (): ReturnType<Log['progress']> =>
    retry(`ask how far the ${group} is`, context, () => log.progress(group, topics));

  const target = await ask();
  let current = target;
  while ([...target].some(([key, { end }]) => (current.get(key)?.next ?? 0) < end)) {
    await sleep(POLL_MS, context.signal);
    context.signal?.throwIfAborted();
    current = await ask();
  }
}
