import { expect, vi } from 'vitest';

/** A log in which one group is a record behind, until the test lets it catch up. */
export function logWithLaggard(laggard: string) {
  let asked = 0;
  let isBehind = true;

  return {
    async progress(group: string) {
      if (group === laggard) asked++;
      return new Map([['t/0', { next: group === laggard && isBehind ? 0 : 1, end: 1 }]]);
    },
    /** Resolves once somebody has seen the lag, and has asked again. */
    waitedFor: () => vi.waitFor(() => expect(asked).toBeGreaterThan(1), { timeout: 60_000 }),
    catchUp() {
      isBehind = false;
    },
  };
}
