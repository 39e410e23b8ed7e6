import { MILLISECOND, type Micros } from '@thalweg/schemas';
import { calendarOf, type TimeZone, wallClock } from '../time-zone.ts';

export const DATE = '\\d{4}/\\d\\d/\\d\\d';
/** 3.4.2 prints a space between date and time, and then demands an underscore. Both are read. */
export const TIME = `${DATE}[_ ]\\d\\d:\\d\\d:\\d\\d`;

export function writeDate(time: Micros, zone: TimeZone): string {
  return calendarOf(time, zone).toFormat('yyyy/MM/dd');
}

export function writeTime(time: Micros, zone: TimeZone): string {
  return calendarOf(time, zone).toFormat('yyyy/MM/dd_HH:mm:ss');
}

/** 3.7.1. */
export function writePreciseTime(time: Micros, zone: TimeZone): string {
  return calendarOf(time, zone).toFormat('yyyy/MM/dd_HH:mm:ss.SSS');
}

/** Any of the three forms. NaN if the calendar has no such time in this century. */
export function parseTimeText(text: string, zone: TimeZone): Micros {
  const fields = text.split(/\D/).map(Number);
  const [year = 0, month = 0, day = 0, hour = 0, minute = 0, second = 0, milliseconds = 0] = fields;
  const local = wallClock(year - 2000, month, day, hour, minute, second);
  return Number.isNaN(local) ? local : zone.toUtc(local) + milliseconds * MILLISECOND;
}
