import { DAY, formatTime, HOUR, MILLISECOND, MINUTE, type Micros, SECOND } from '@thalweg/schemas';
import { FormatError, quoted } from '../format-error.ts';
import type { Span } from './points.ts';

/** The resolution of toposoft's series, and the width of a skip (clause 4.4). */
export const TICK = 5 * SECOND;

/** The years 1700 to 2199. Microseconds are exact in a double only that far from 1970. */
export const STORABLE: Span = {
  from: Date.UTC(1700, 0) * MILLISECOND,
  to: Date.UTC(2200, 0) * MILLISECOND - SECOND,
};

export interface CalendarTime {
  year: number;
  month: number;
  day: number;
  hour: number;
  minute: number;
  second: number;
}

/** NaN if the calendar has no such time. */
export function timeOf({ year, month, day, hour, minute, second }: CalendarTime): Micros {
  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day);
  const isDate = date.getUTCMonth() === month - 1 && date.getUTCDate() === day;
  if (!isDate || hour > 23 || minute > 59 || second > 59) return Number.NaN;
  return date.getTime() * MILLISECOND + hour * HOUR + minute * MINUTE + second * SECOND;
}

const CLOCK = String.raw`(?:[T_ ](?<hour>\d\d?):(?<minute>\d\d)(?::(?<second>\d\d)(?<fraction>\.\d+)?)?)?`;
/** A plus sign that was not escaped arrives as a space. */
const ZONE = String.raw`(?:Z|(?<sign>[-+ ])(?<zoneHour>[01]\d):?(?<zoneMinute>[0-5]\d))?`;

const FORMS = [
  // Clause 5.3; with dots in the examples; cut off after the month in clause 4.1.
  String.raw`(?<year>\d{4})[-.](?<month>\d\d?)(?:[-.](?<day>\d\d?))?`,
  String.raw`(?<day>\d\d?)\.(?<month>\d\d?)\.(?<year>\d{4})`,
].map((date) => new RegExp(`^${date}${CLOCK}${ZONE}$`, 'i'));

/** Clause 5.3, to the millisecond. A time without a zone is UTC. */
export function parsePointInTime(text: string): Micros {
  const trimmed = text.trim();
  const parts = FORMS.find((form) => form.test(trimmed))?.exec(trimmed)?.groups ?? {};
  const local = timeOf({
    year: Number(parts.year),
    month: Number(parts.month),
    day: Number(parts.day ?? 1),
    hour: Number(parts.hour ?? 0),
    minute: Number(parts.minute ?? 0),
    second: Number(parts.second ?? 0),
  });
  if (Number.isNaN(local)) {
    const forms = '1997-07-16T19:20:30Z or 16.7.1997_19:20';
    throw new FormatError('tstp.time', `expected a time such as ${forms}, found ${quoted(text)}`);
  }

  const offset = Number(parts.zoneHour ?? 0) * HOUR + Number(parts.zoneMinute ?? 0) * MINUTE;
  const fraction = Math.round(Number(parts.fraction ?? 0) * 1000) * MILLISECOND;
  return local + fraction + (parts.sign === '-' ? offset : -offset);
}

/** Clause 5.3 has whole seconds only. */
export function formatPointInTime(time: Micros): string {
  return formatTime(Math.floor(time / SECOND) * SECOND);
}

/** An interval width (IB). Months and years follow the calendar. */
export type Width = { length: Micros } | { months: number };

const LENGTHS: Record<string, Micros> = {
  s: SECOND,
  sec: SECOND,
  sek: SECOND,
  min: MINUTE,
  h: HOUR,
  std: HOUR,
  d: DAY,
  t: DAY,
  w: 7 * DAY,
};
const MONTHS: Record<string, number> = { mon: 1, a: 12, j: 12 };
const MAX_MONTHS = 12_000;

export function parseWidth(text: string): Width {
  const [, digits, letters = ''] = /^(\d{1,5}) ?([a-z]{1,3})$/.exec(text.toLowerCase()) ?? [];
  const count = Number(digits);
  const length = LENGTHS[letters];
  const months = MONTHS[letters];

  if (count > 0 && length) return { length: count * length };
  if (count > 0 && months && count * months <= MAX_MONTHS) return { months: count * months };
  throw new FormatError(
    'tstp.width',
    `expected a width such as 5s, 30min, 1h, 3d, 1w, 1mon or 1a, found ${quoted(text)}`,
  );
}

/** The time `count` widths after `start`. A month after 31 January is the last of February. */
export function after(start: Micros, width: Width, count: number): Micros {
  if ('length' in width) return start + count * width.length;

  const midnight = Math.floor(start / DAY) * DAY;
  const date = new Date(midnight / MILLISECOND);
  const month = date.getUTCMonth() + count * width.months;
  const sameDay = Date.UTC(date.getUTCFullYear(), month, date.getUTCDate());
  const lastDay = Date.UTC(date.getUTCFullYear(), month + 1, 0);
  return Math.min(sameDay, lastDay) * MILLISECOND + start - midnight;
}

/** The length of a width, with a month taken as a twelfth of a year. */
export function meanLength(width: Width): Micros {
  return 'length' in width ? width.length : (width.months * 365.25 * DAY) / 12;
}
