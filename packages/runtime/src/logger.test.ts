import { afterEach, expect, test, vi } from 'vitest';
import { createLogger } from './logger.ts';

afterEach(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
});

test("a line for a person has the time of the person's clock", () => {
  const write = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  // The tests run in Newfoundland, which is 2 h 30 min behind UTC in summer.
  vi.setSystemTime('2026-07-01T12:00:05Z');

  createLogger('info', true).info('stopping');
  expect(write.mock.calls).toEqual([['09:30:05 info  stopping\n']]);
});
