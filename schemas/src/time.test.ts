import { expect, test } from 'vitest';
import { formatTime, parseTime } from './time.ts';

test.each([
  [1_782_864_000_000_000, '2026-07-01T00:00:00Z'],
  [1_782_864_000_250_000, '2026-07-01T00:00:00.250Z'],
  [1_782_864_000_000_100, '2026-07-01T00:00:00.000100Z'],
  [-1, '1969-12-31T23:59:59.999999Z'],
])('%i is %s', (micros, text) => {
  expect(formatTime(micros)).toBe(text);
  expect(parseTime(text)).toBe(micros);
});

test.each(['2026-07-01', '2026-07-01 08:00+08:00', '2026-06-30T20:30:00-0330'])(
  '%s is read',
  (text) => {
    expect(parseTime(text)).toBe(1_782_864_000_000_000);
  },
);

test.each(['2026-07-01T08:00', '2026-02-30', '2026-07-01T25:00Z', 'yesterday', ''])(
  '"%s" is refused',
  (text) => {
    expect(parseTime(text)).toBeUndefined();
  },
);
