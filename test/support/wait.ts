import { setTimeout as sleep } from 'node:timers/promises';

/** Tries until `check` stops throwing, and returns its result. The limit only ends a test that hangs. */
export async function eventually<Result>(
  check: () => Result | Promise<Result>,
  limitMs = Number(process.env.THALWEG_PATIENCE_MS ?? 120_000),
) {
  const deadline = Date.now() + limitMs;
  for (let pauseMs = 20; ; pauseMs = Math.min(1.5 * pauseMs, 400)) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
    await sleep(pauseMs);
  }
}
