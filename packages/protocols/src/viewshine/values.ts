import type { Micros } from '@thalweg/schemas';
import { type Decimal, scaled } from '../meters/decimal.ts';
import { MeterReader, MeterWriter } from '../meters/wire.ts';
import { clockDigits, wallClock } from '../time-zone.ts';
import type { Settings } from './settings.ts';

export type DateStyle = Pick<Settings, 'dateCoding' | 'dateOrder'>;

/** The bytes of YYMMDD, YYMMDDhhmm, YYMMDDhhmmss, and of the last with a weekday after its day. */
export type DateSize = 3 | 5 | 6 | 7;

/** Reads the forms of appendix 1, and dates. */
export class ViewshineReader extends MeterReader {
  constructor(
    data: Buffer,
    readonly settings: Settings,
    position = 0,
  ) {
    super('viewshine', 'little', data, position);
  }

  /** The numbers of a date or a time of day, largest unit first. NaN for a byte that is none. */
  pairs(count: number, { dateCoding, dateOrder }: DateStyle = this.settings): number[] {
    const pairs: number[] = [];
    while (pairs.length < count) pairs.push(dateCoding === 'bcd' ? this.bcd(1) : this.u8());
    return dateOrder === 'reversed' ? pairs.reverse() : pairs;
  }

  /** On the meter's own clock. NaN if the calendar has no such time. */
  wallClock(size: DateSize, style: DateStyle = this.settings): Micros {
    const pairs = this.pairs(size, style);
    if (size === 7) pairs.splice(3, 1);
    const [year = 0, month = 0, day = 0, hour = 0, minute = 0, second = 0] = pairs;
    return wallClock(year, month, day, hour, minute, second);
  }

  /** Whether the next bytes are all 00 or all FF, as a date that was never written is. */
  isBlank(size: number): boolean {
    return this.isFilledWith(0, size) || this.isFilledWith(0xff, size);
  }

  /** U32 in thousandths of a m3. Null for erased memory. */
  volume(): Decimal | null {
    return this.measured(4, 3);
  }

  /** An ultrasonic meter's whole m3, and then its millilitres. */
  fineVolume(): Decimal | null {
    const [whole, millilitres] = [this.uint(4), this.uint(4)];
    return millilitres < 1e6 ? scaled(whole * 1e6 + millilitres, 6) : null;
  }
}

/** The counterpart of `ViewshineReader`. */
export class ViewshineWriter extends MeterWriter {
  constructor(readonly settings: Settings) {
    super('little');
  }

  pairs(pairs: number[]): this {
    const { dateCoding, dateOrder } = this.settings;
    const bytes = pairs.map((pair) =>
      dateCoding === 'bcd' ? pair + 6 * Math.floor(pair / 10) : pair,
    );
    return this.bytes(Buffer.from(dateOrder === 'reversed' ? bytes.reverse() : bytes));
  }

  date(size: DateSize, time: Micros): this {
    const { timeZone, sunday } = this.settings;
    const pairs = (clockDigits(time, timeZone).match(/../g) ?? []).map(Number);
    if (size === 7) {
      const weekday = new Date(timeZone.toWallClock(time) / 1000).getUTCDay();
      pairs.splice(3, 0, weekday === 0 ? sunday : weekday);
    }
    return this.pairs(pairs.slice(0, size));
  }
}
