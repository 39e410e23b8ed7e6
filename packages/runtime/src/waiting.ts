import { setTimeout as delay } from 'node:timers/promises';

/** Waits for the time to pass or for the signal to abort, whichever is first. */
export function sleep(ms: number, signal?: AbortSignal): Promise<void> {
  return delay(ms, undefined, { signal }).catch(() => {});
}

/** The result of `work`, or a rejection after `ms`. The work itself goes on. */
export function within<Result>(ms: number, what: string, work: Promise<Result>): Promise<Result> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new Error(`${what} took over ${ms} ms`)), ms);
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

/**
 * Gives the work a signal that aborts with `parent`, or after `ms` with the `complaint`. In
 * AbortSignal.any, Node 20 collects an AbortSignal.timeout as garbage, and it never fires.
 */
export async function withDeadline<Result>(
  ms: number,
  complaint: string,
  parent: AbortSignal,
  work: (signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  parent.throwIfAborted();
  const aborter = new AbortController();
  const abort = (): void => aborter.abort(new Error(complaint));
  const timer = setTimeout(abort, ms);
  parent.addEventListener('abort', abort);

  try {
    return await work(aborter.signal);
  } finally {
    clearTimeout(timer);
    parent.removeEventListener('abort', abort);
  }
}

/** Lets loops sleep until something that they watch has changed. */
export class Signal {
  private readonly waiters = new Set<() => void>();

  notify(): void {
    for (const wake of this.waiters) wake();
  }

  /** Resolves at the next `notify`, or after `ms`. */
  next(ms = Number.POSITIVE_INFINITY): Promise<void> {
    return new Promise((resolve) => {
      const wake = (): void => {
        clearTimeout(timer);
        this.waiters.delete(wake);
        resolve();
      };
      const timer = Number.isFinite(ms) ? setTimeout(wake, ms) : undefined;
      this.waiters.add(wake);
    });
  }

  /** Waits for the condition, for at most `ms`, and says whether it holds. */
  async until(condition: () => boolean, ms = Number.POSITIVE_INFINITY): Promise<boolean> {
    const deadline = performance.now() + ms;
    while (!condition()) {
      const left = deadline - performance.now();
      if (left <= 0) return false;
      await this.next(left);
    }
    return true;
  }
}
