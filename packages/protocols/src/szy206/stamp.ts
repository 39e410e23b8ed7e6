import { HOUR, MINUTE, type Micros } from '@thalweg/schemas';
import { toHex } from '../bytes/hex.ts';
import type { ByteReader } from '../bytes/reader.ts';
import { calendarOf, clockDigits, type TimeZone, wallClock } from '../time-zone.ts';
import { readerOf } from './numbers.ts';
import { type Dialect, is2021, type Settings } from './settings.ts';

/** The time stamp Tp. In a self-report it is the time of the sample (notes 1.4). */
export interface Stamp {
  /** NaN if the calendar has no such time. */
  time: Micros;
  /** How long the message may take to arrive (notes 2.5). 0 is no limit. */
  allowedDelay: Micros;
}

/** Second, minute, hour and day; in SL/T 427 also month and year; then the allowed delay. */
export function stampSize(dialect: Pick<Dialect, 'edition'>): number {
  return is2021(dialect) ? 7 : 5;
}

/** The stamp that ends `data`. */
export function stampAtEnd(data: Buffer, dialect: Dialect, arrival: Micros): Stamp {
  const { settings } = dialect;
  const field = data.subarray(-stampSize(dialect));
  const allowedDelay = (field.at(-1) as number) * MINUTE;
  const calendar = Buffer.from(field.subarray(0, -1));
  if (is2021(dialect)) return { time: timeIn(calendar, settings.timeZone), allowedDelay };

  if (settings.stampOrder === 'day-first') calendar.reverse();
  return { time: latestMatch(calendar, settings, arrival), allowedDelay };
}

export function readStamp(reader: ByteReader, dialect: Dialect, arrival: Micros): Stamp {
  const start = reader.position;
  const field = reader.take(stampSize(dialect));
  const stamp = stampAtEnd(field, dialect, arrival);
  if (Number.isNaN(reader.namedTime('time stamp', stamp.time))) {
    const reason = `expected a time stamp of ${dialect.edition}, found ${toHex(field)} in the data`;
    throw reader.fault('time', reason, start);
  }
  return stamp;
}

export function writeStamp(time: Micros, dialect: Dialect): Buffer {
  const { timeZone, stampOrder } = dialect.settings;
  const calendar = calendarBytes(time, timeZone).subarray(0, stampSize(dialect) - 1);
  if (!is2021(dialect) && stampOrder === 'day-first') calendar.reverse();
  // No limit to the delay: a station whose clock is wrong would drop the command that sets it.
  return Buffer.of(...calendar, 0);
}

/** Second, minute, hour, day, month and year, in BCD. */
export function calendarBytes(time: Micros, zone: TimeZone): Buffer {
  return Buffer.from(clockDigits(time, zone), 'hex').reverse();
}

/** The reverse of `calendarBytes`. Where there are fewer than six, the first are left out. */
export function timeIn(calendar: Buffer, zone: TimeZone): Micros {
  const fields = readerOf(Buffer.from(calendar).reverse());
  const next = (): number => (fields.remaining > 0 ? fields.bcd(1) : 0);
  const local = wallClock(next(), next(), next(), next(), next(), next());
  return Number.isNaN(local) ? local : zone.toUtc(local);
}

/** The latest time with this second, minute, hour and day that is not well after the arrival. */
function latestMatch(calendar: Buffer, settings: Settings, arrival: Micros): Micros {
  const latest = arrival + settings.dateAheadH * HOUR;
  const { year, month } = calendarOf(latest, settings.timeZone);

  // Seen from early March, the last 30th lies two months back.
  for (const monthsBack of [0, 1, 2]) {
    const months = year * 12 + month - 1 - monthsBack;
    const date = [(months % 12) + 1, Math.floor(months / 12) % 100].map(toBcd);
    const time = timeIn(Buffer.of(...calendar, ...date), settings.timeZone);
    if (time <= latest) return time;
  }
  return Number.NaN;
}

function toBcd(value: number): number {
  return Math.floor(value / 10) * 16 + (value % 10);
}

/** The clock of functions 11 and 51. The month shares its byte with the weekday, from Monday. */
export function writeClock(time: Micros, zone: TimeZone): Buffer {
  const clock = calendarBytes(time, zone);
  clock[4] = (clock[4] as number) | (calendarOf(time, zone).weekday << 5);
  return clock;
}

export function readClock(reader: ByteReader, zone: TimeZone): Micros {
  const clock = Buffer.from(reader.take(6));
  clock[4] = (clock[4] as number) & 0x1f;
  return reader.namedTime('clock', timeIn(clock, zone));
}
