import { formatTime } from '@thalweg/schemas';
import { expect, test } from 'vitest';
import { at } from './recording.fixture.ts';
import { timeZone, wallClock } from './time-zone.ts';

const toUtc = (zone: string, wall: string) => formatTime(timeZone(zone).toUtc(at(`${wall}Z`)));

test.each([
  ['+08:00', '2026-07-01T08:00', '2026-07-01T00:00:00Z'],
  ['UTC+8', '2026-07-01T08:00', '2026-07-01T00:00:00Z'],
  ['-03:30', '2026-07-01T08:00', '2026-07-01T11:30:00Z'],
  ['Asia/Urumqi', '2026-07-01T08:00', '2026-07-01T02:00:00Z'],
  ['Europe/Berlin', '2026-03-29T01:59', '2026-03-29T00:59:00Z'],
  ['Europe/Berlin', '2026-03-29T03:00', '2026-03-29T01:00:00Z'],
  ['Europe/Berlin', '2026-10-25T02:30', '2026-10-25T00:30:00Z'],
  ['Europe/Berlin', '2026-10-25T03:00', '2026-10-25T02:00:00Z'],
])('in %s, %s is %s', (zone, wall, utc) => {
  expect(toUtc(zone, wall)).toBe(utc);
});

test.each(['CST', 'Mars/Olympus', '+25:00', '8', ''])('"%s" is no zone', (name) => {
  expect(timeZone(name)).toBeUndefined();
});

test('the calendar knows leap years', () => {
  expect(formatTime(wallClock(28, 2, 29, 23, 59, 59))).toBe('2028-02-29T23:59:59Z');
  expect(wallClock(26, 2, 29, 0, 0, 0)).toBeNaN();
  expect(wallClock(Number.NaN, 2, 1, 0, 0, 0)).toBeNaN();
});
