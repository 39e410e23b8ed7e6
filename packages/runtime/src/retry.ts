import { Failure, messageOf, UsageError } from './errors.ts';
import type { Logger } from './logger.ts';
import { sleep } from './waiting.ts';

const FIRST_WAIT_MS = 100;
const LONGEST_WAIT_MS = 3000;
const REMINDER_MS = 60_000;

/**
 * Tries until it works or the signal aborts. A `Failure` or `UsageError` is final, since waiting
 * does not cure it. `what` completes "cannot …".
 */
export async function retry<Result>(
  what: string,
  { logger, signal }: { logger: Logger; signal?: AbortSignal },
  attempt: () => Promise<Result>,
): Promise<Result> {
  let warnedAt: number | undefined;

  for (let waitMs = FIRST_WAIT_MS; ; waitMs = Math.min(2 * waitMs, LONGEST_WAIT_MS)) {
    try {
      const result = await attempt();
      if (warnedAt !== undefined) logger.info(`can ${what} again`);
      return result;
    } catch (error) {
      if (error instanceof Failure || error instanceof UsageError) throw error;
      signal?.throwIfAborted();
      if (warnedAt === undefined || Date.now() - warnedAt > REMINDER_MS) {
        logger.warn(`cannot ${what}, and will keep trying: ${messageOf(error)}`);
        warnedAt = Date.now();
      }
    }
    await sleep(waitMs * (0.5 + Math.random()), signal);
    signal?.throwIfAborted();
  }
}
