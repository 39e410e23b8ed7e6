import { MILLISECOND, type Micros, parseTime } from '@thalweg/schemas';
import { Fault } from '../fault.ts';
import { calendarOf, type TimeZone, wallClock } from '../time-zone.ts';
import { quoted } from './json.ts';
import type { Settings } from './settings.ts';

/** Whether a key is meant as a time. No field of table B.1 or C.1 begins with four digits. */
export function isTimeKey(key: string): boolean {
  return /^\d{4}/.test(key);
}

/** 8.4 c): ISO 8601 in UTC, or 13 digits of milliseconds. */
export function readDataTime(text: string, { zonelessTimes, timeZone }: Settings): Micros {
  const stated = /^\d{13}$/.test(text) ? Number(text) * MILLISECOND : parseTime(text);
  // `parseTime` would take a date alone as midnight.
  if (Number.isSafeInteger(stated) && text.length > 10) return stated as Micros;

  const local = readLocalTime(text, timeZone);
  if (local !== undefined && zonelessTimes === 'device-zone') return local;

  const expected = 'expected a time as 2018-08-02T08:52:32.449Z or 1533199952449';
  const hint = local === undefined ? '' : '; see the setting zonelessTimes';
  throw new Fault('geohazard.time', `${expected}, found ${quoted(text)}${hint}`);
}

/** 8.6.2.2: `2022-11-08 13:32:51`, on the device's clock. */
export function readLocalTime(text: string, zone: TimeZone): Micros | undefined {
  const time = parseTime(`${text}Z`);
  return time === undefined ? undefined : zone.toUtc(time);
}

export function formatLocalTime(time: Micros, zone: TimeZone): string {
  return calendarOf(time, zone).toFormat('yyyy-MM-dd HH:mm:ss');
}

/** Table 4: YYMMDDHHMM. */
export function readBeidouTime(digits: string, zone: TimeZone): Micros {
  const pair = (index: number): number => Number(digits.slice(2 * index, 2 * index + 2));
  const time = wallClock(pair(0), pair(1), pair(2), pair(3), pair(4), 0);
  if (/^\d{10}$/.test(digits) && !Number.isNaN(time)) return zone.toUtc(time);
  throw new Fault('geohazard.time', `expected a time as YYMMDDHHMM, found ${quoted(digits)}`);
}
