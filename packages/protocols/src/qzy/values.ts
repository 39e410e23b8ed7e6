import type { Micros } from '@thalweg/schemas';
import { toHex } from '../bytes/hex.ts';
import { type Decimal, scaled } from '../meters/decimal.ts';
import { type ByteOrder, MeterReader, MeterWriter } from '../meters/wire.ts';
import type { Settings } from './settings.ts';

/** 5.1: volumes and money have four decimals. */
export const AMOUNT_DECIMALS = 4;
export const AMOUNT_BYTES = 6;
const PER_WHOLE = 10 ** AMOUNT_DECIMALS;
const SIGN_BIT = 2 ** 31;
/** The largest amount that a field with a sign can hold, in ten-thousandths. */
export const MAX_AMOUNT = SIGN_BIT * PER_WHOLE - 1;

export const VALUE_ORDER_FAULT = 'qzy.value_order';

const orderOf = ({ valueOrder }: Settings): ByteOrder => (valueOrder === 'big' ? 'big' : 'little');

/** Reads the forms of 5.1. */
export class QzyReader extends MeterReader {
  constructor(
    content: Buffer,
    readonly settings: Settings,
    position = 0,
  ) {
    super('qzy', orderOf(settings), content, Math.min(position, content.length));
  }

  /** In ten-thousandths. A sign is the top bit, not two's complement. Null for all FF. */
  units(hasSign = false): number | null {
    if (this.isBlank(AMOUNT_BYTES)) return null;

    const start = this.position;
    const [top, fraction] = this.wholeAndFraction(4, 2);
    const whole = hasSign ? top % SIGN_BIT : top;
    if (fraction >= PER_WHOLE || whole > this.settings.maxAmount) {
      const expected = `an amount up to \`maxAmount\` with four decimals, in \`valueOrder\``;
      const found = toHex(this.bytes, start, this.position);
      throw this.fault('value_order', `expected ${expected}, found ${found}`, start);
    }
    const size = whole * PER_WHOLE + fraction;
    return top === whole ? size : 0 - size;
  }

  amount(hasSign = false): Decimal | null {
    const units = this.units(hasSign);
    return units === null ? null : scaled(units, AMOUNT_DECIMALS);
  }

  /** A whole part, and a fraction as a number of its own. Null for all FF or too large a fraction. */
  mixed(wholeBytes: number, fractionBytes: number, decimals: number): Decimal | null {
    const [whole, fraction] = this.wholeAndFraction(wholeBytes, fractionBytes);
    return fraction < 10 ** decimals ? scaled(whole * 10 ** decimals + fraction, decimals) : null;
  }

  /** 6.3.2, field 31: a byte for the sign, then whole degrees and hundredths. */
  temperature(): Decimal | null {
    const isSignLast = this.settings.valueOrder === 'reversed';
    const first = isSignLast ? 0 : this.u8();
    const size = this.mixed(2, 1, 2);
    const sign = isSignLast ? this.u8() : first;

    if (size === null || sign > 1) return null;
    return sign === 1 && size !== '0.00' ? `-${size}` : size;
  }

  /** BCD. Null where a nibble is no digit. */
  digits(size: number, decimals = 0): Decimal | null {
    const units = this.bcd(size);
    return Number.isNaN(units) ? null : scaled(units, decimals);
  }

  /** YYYYMMDD as `2026-07-01`. Null for the zeros that stand for no date. */
  date(): string | null {
    const digits = this.hex(4);
    return digits === '00000000' ? null : digits.replace(/^(....)(..)/, '$1-$2-');
  }

  /** YYYYMMDD and hhmmss. NaN if the calendar has no such time. */
  dateTimeOrNaN(): Micros {
    const century = this.bcd(1);
    const time = this.clockOrNaN(this.settings.timeZone);
    return century === 20 ? time : Number.NaN;
  }

  /** Whether the next bytes are all FF. If so, it moves past them. */
  private isBlank(size: number): boolean {
    const isBlank = this.isFilledWith(0xff, size);
    if (isBlank) this.skip(size);
    return isBlank;
  }

  private wholeAndFraction(wholeBytes: number, fractionBytes: number): [number, number] {
    if (this.settings.valueOrder !== 'reversed') {
      return [this.uint(wholeBytes), this.uint(fractionBytes)];
    }
    const fraction = this.uint(fractionBytes);
    return [this.uint(wholeBytes), fraction];
  }
}

/** The counterpart of `QzyReader`. */
export class QzyWriter extends MeterWriter {
  constructor(readonly settings: Settings) {
    super(orderOf(settings));
  }

  /** Takes ten-thousandths. */
  amount(units: number): this {
    const size = Math.abs(units);
    const top = Math.floor(size / PER_WHOLE) + (units < 0 ? SIGN_BIT : 0);
    return this.mixed(4, top, 2, size % PER_WHOLE);
  }

  mixed(wholeBytes: number, whole: number, fractionBytes: number, fraction: number): this {
    return this.settings.valueOrder === 'reversed'
      ? this.uint(fractionBytes, fraction).uint(wholeBytes, whole)
      : this.uint(wholeBytes, whole).uint(fractionBytes, fraction);
  }

  /** BCD. */
  digits(size: number, value: number): this {
    return this.hex(String(value).padStart(2 * size, '0'));
  }

  dateTime(time: Micros): this {
    return this.hex('20').clock(time, this.settings.timeZone);
  }
}
