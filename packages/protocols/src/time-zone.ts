import { DAY, HOUR, MILLISECOND, MINUTE, type Micros, SECOND } from '@thalweg/schemas';
import { DateTime, IANAZone } from 'luxon';

/** Converts a device's wall clock, counted as if it were UTC, to UTC and back. */
export interface TimeZone {
  toUtc(wallClock: Micros): Micros;
  toWallClock(utc: Micros): Micros;
}

class FixedZone implements TimeZone {
  constructor(private readonly offset: Micros) {}

  toUtc(wallClock: Micros): Micros {
    return wallClock - this.offset;
  }

  toWallClock(utc: Micros): Micros {
    return utc + this.offset;
  }
}

const QUARTER_HOUR = 15 * MINUTE;
const CACHED_OFFSETS = 10_000;

/** A wall-clock time that occurs twice, when daylight saving ends, is read as the earlier one. */
class NamedZone implements TimeZone {
  /** Asking Intl takes microseconds. Zones change only on a quarter of an hour. */
  private readonly offsets = new Map<number, Micros>();

  constructor(private readonly zone: IANAZone) {}

  toUtc(wallClock: Micros): Micros {
    const earlier = wallClock - this.offsetAt(wallClock - DAY);
    const later = wallClock - this.offsetAt(wallClock + DAY);
    if (earlier === later || this.toWallClock(earlier) === wallClock) return earlier;
    return this.toWallClock(later) === wallClock ? later : earlier;
  }

  toWallClock(utc: Micros): Micros {
    return utc + this.offsetAt(utc);
  }

  private offsetAt(utc: Micros): Micros {
    const quarter = Math.floor(utc / QUARTER_HOUR);
    let offset = this.offsets.get(quarter);
    if (offset === undefined) {
      if (this.offsets.size >= CACHED_OFFSETS) this.offsets.clear();
      offset = this.zone.offset((quarter * QUARTER_HOUR) / MILLISECOND) * MINUTE;
      this.offsets.set(quarter, offset);
    }
    return offset;
  }
}

const zones = new Map<string, TimeZone>();

/** The zone with an IANA name, or with an offset such as `+08:00` or `UTC+8`. */
export function timeZone(name: string): TimeZone | undefined {
  const zone = zones.get(name) ?? createZone(name);
  if (zone) zones.set(name, zone);
  return zone;
}

function createZone(name: string): TimeZone | undefined {
  const offset = /^(?:UTC|GMT)?([+-])(0?\d|1[0-4])(?::?([0-5]\d))?$/i.exec(name);
  if (offset) {
    const size = Number(offset[2]) * HOUR + Number(offset[3] ?? 0) * MINUTE;
    return new FixedZone(offset[1] === '-' ? -size : size);
  }
  // Intl also takes abbreviations, and reads CST as Chicago where a Chinese operator means Beijing.
  const isName = /^(UTC|GMT|\w+\/.+)$/i.test(name) && IANAZone.isValidZone(name);
  return isName ? new NamedZone(IANAZone.create(name)) : undefined;
}

/** Midnight at the start of each month from January 2000 to January 2100. */
const MONTH_STARTS = Float64Array.from(
  { length: 1201 },
  (_, month) => Date.UTC(2000, month) * MILLISECOND,
);

/** The wall-clock time of a date in 2000 to 2099, or NaN if the calendar has no such time. */
export function wallClock(
  twoDigitYear: number,
  month: number,
  day: number,
  hour: number,
  minute: number,
  second: number,
): Micros {
  if (!(month >= 1 && month <= 12 && day >= 1 && hour < 24 && minute < 60 && second < 60)) {
    return Number.NaN;
  }
  const index = twoDigitYear * 12 + month - 1;
  const midnight = (MONTH_STARTS[index] as number) + (day - 1) * DAY;
  return midnight < (MONTH_STARTS[index + 1] as number)
    ? midnight + hour * HOUR + minute * MINUTE + second * SECOND
    : Number.NaN;
}

/** The calendar fields of a time on a device's clock. */
export function calendarOf(utc: Micros, zone: TimeZone): DateTime {
  return DateTime.fromMillis(Math.floor(zone.toWallClock(utc) / MILLISECOND), { zone: 'utc' });
}

/** Every confirmation bears the time, so a busy edge asks for the same second thousands of times. */
let lastSpelled = { second: Number.NaN, digits: '' };

/** A time on a device's clock as the twelve digits YYMMDDhhmmss. */
export function clockDigits(utc: Micros, zone: TimeZone): string {
  const second = Math.floor(zone.toWallClock(utc) / SECOND);
  if (second !== lastSpelled.second) {
    const iso = new Date(1000 * second).toISOString();
    lastSpelled = { second, digits: iso.slice(2, 19).replace(/\D/g, '') };
  }
  return lastSpelled.digits;
}
