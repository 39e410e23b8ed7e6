// The innermost steps of reading HEX/BCD. They do not check bounds: their callers have.
import type { Micros } from '@thalweg/schemas';
import { wallClock } from '../time-zone.ts';

const POWERS_OF_TEN = Float64Array.from({ length: 16 }, (_, power) => Number(`1e${power}`));

/** Too large for any part of a time. Unlike NaN, it keeps the arithmetic in integers. */
const NO_DIGITS = 9999;

/** The two decimal digits of a byte. */
function digitsAt(bytes: Buffer, at: number): number {
  const byte = bytes[at] as number;
  return byte > 0x99 || (byte & 15) > 9 ? NO_DIGITS : (byte >> 4) * 10 + (byte & 15);
}

/** Unsigned BCD, or NaN if it is none. `decimals` may be negative, to change the unit. */
export function decimalAt(bytes: Buffer, at: number, size: number, decimals: number): number {
  let digits = 0;
  for (let index = 0; index < size; index++) {
    const pair = digitsAt(bytes, at + index);
    if (pair === NO_DIGITS) return Number.NaN;
    digits = digits * 100 + pair;
  }

  // Dividing by an exact power of ten gives the double nearest to the decimal.
  return decimals >= 0
    ? digits / (POWERS_OF_TEN[decimals] as number)
    : digits * (POWERS_OF_TEN[-decimals] as number);
}

/** BCD from the year down: 4 bytes end at the hour, 5 at the minute, 6 at the second. Or NaN. */
export function wallClockAt(bytes: Buffer, at: number, size: number): Micros {
  return wallClock(
    digitsAt(bytes, at),
    digitsAt(bytes, at + 1),
    digitsAt(bytes, at + 2),
    digitsAt(bytes, at + 3),
    size > 4 ? digitsAt(bytes, at + 4) : 0,
    size > 5 ? digitsAt(bytes, at + 5) : 0,
  );
}

/** Table C.1, F4 to FC: binary tenths of a millimetre or centimetres, with all ones for missing. */
export function slotsAt(bytes: Buffer, at: number, size: number, count: number): (number | null)[] {
  // A conditional expression of null or a number would put every number on the heap.
  const values: (number | null)[] = new Array(count);
  if (size === 1) {
    for (let slot = 0; slot < count; slot++) {
      const tenths = bytes[at + slot] as number;
      if (tenths === 0xff) values[slot] = null;
      else values[slot] = tenths / 10;
    }
  } else {
    for (let slot = 0; slot < count; slot++) {
      const centimetres = u16At(bytes, at + 2 * slot);
      if (centimetres === 0xffff) values[slot] = null;
      else values[slot] = centimetres / 100;
    }
  }
  return values;
}

export function u16At(bytes: Buffer, at: number): number {
  return ((bytes[at] as number) << 8) | (bytes[at + 1] as number);
}

/** Whether the five bytes at `at` are these ten upper-case hex digits. */
export function isAddressAt(bytes: Buffer, at: number, address: string): boolean {
  if (address.length !== 10) return false;
  for (let index = 0; index < 5; index++) {
    const byte = (nibble(address, index * 2) << 4) + nibble(address, index * 2 + 1);
    if (bytes[at + index] !== byte) return false;
  }
  return true;
}

function nibble(hex: string, index: number): number {
  const digit = hex.charCodeAt(index);
  return digit <= 0x39 ? digit - 0x30 : digit - 0x37;
}
