import { DAY, HOUR, type Micros } from '@thalweg/schemas';
import { hexOf } from '../bytes/hex.ts';
import { calendarOf, type TimeZone, wallClock } from '../time-zone.ts';

/** 2.7: the lowest four bits count steps of five seconds. */
export const RESOLUTION_S = 5;

/**
 * 2.7. From the top: 8 bits of year, 4 of month, 5 of day, 5 of hour, 6 of minute, 4 of seconds.
 * Gives the logger's wall clock, or NaN if the word is no time.
 */
export function readTimeWord(text: string): Micros {
  if (!/^[0-9a-f]{8}$/i.test(text)) return Number.NaN;

  const word = Number.parseInt(text, 16);
  return wallClock(
    word >>> 24,
    (word >> 20) & 15,
    (word >> 15) & 31,
    (word >> 10) & 31,
    (word >> 4) & 63,
    (word & 15) * RESOLUTION_S,
  );
}

export function writeTimeWord(utc: Micros, zone: TimeZone): string {
  const { year, month, day, hour, minute, second } = calendarOf(utc, zone);
  if (year < 2000) return '00108000';

  const date = ((year - 2000) << 24) | (month << 20) | (day << 15);
  const clock = (hour << 10) | (minute << 4) | Math.floor(second / RESOLUTION_S);
  return hexOf((date | clock) >>> 0, 8);
}

/**
 * Every instant at which the logger's clock shows this time, in order: one, or two as daylight
 * saving ends, or none as it begins.
 */
export function instantsOf(wall: Micros, zone: TimeZone): Micros[] {
  const offsets = [wall - DAY, wall + DAY].map((near) => zone.toWallClock(near) - near);
  return [...new Set(offsets)]
    .map((offset) => wall - offset)
    .filter((utc) => zone.toWallClock(utc) === wall);
}

/** Like `instantsOf`, but a time that the clock skips is read as if it had not yet changed. */
export function readingsOfClock(wall: Micros, zone: TimeZone): [Micros, ...Micros[]] {
  const [first = zone.toUtc(wall), ...others] = instantsOf(wall, zone);
  return [first, ...others];
}

/**
 * A logger compares times as integers, so a period must not begin or end within the hour that
 * occurs twice. This moves a time out of it, backwards or forwards.
 */
export function outsideRepeatedHour(utc: Micros, direction: -1 | 1, zone: TimeZone): Micros {
  let time = utc;
  while (instantsOf(zone.toWallClock(time), zone).length > 1) time += direction * HOUR;
  return time;
}
