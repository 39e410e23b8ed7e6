import { DAY, HOUR, MINUTE, type Micros } from '@thalweg/schemas';
import { toHex } from '../bytes/hex.ts';
import type { ByteReader } from '../bytes/reader.ts';
import { type TimeZone, wallClock } from '../time-zone.ts';
import { type Element, Id } from './elements.ts';
import type { Value } from './report.ts';

const POWERS_OF_TEN = Float64Array.from({ length: 16 }, (_, power) => Number(`1e${power}`));

/** Table 26: a definition byte holds five bits of size and three of decimals. */
export const sizeIn = (definition: number): number => definition >> 3;
export const decimalsIn = (definition: number): number => definition & 7;

/** Table 26: FF is followed by a second byte of identifier. */
export function readId(body: ByteReader): number {
  const id = body.u8();
  return id === Id.extension ? 0xff00 | body.u8() : id;
}

/** BCD from the year down: 4 bytes end at the hour, 5 at the minute, 6 at the second. */
export function readTime(body: ByteReader, size: 4 | 5 | 6, zone: TimeZone): Micros {
  const start = body.position;
  const time = wallClock(
    body.bcd(1),
    body.bcd(1),
    body.bcd(1),
    body.bcd(1),
    size > 4 ? body.bcd(1) : 0,
    size > 5 ? body.bcd(1) : 0,
  );
  if (Number.isNaN(time)) {
    const found = toHex(body.bytes, start, start + size);
    throw body.fault('time', `expected a date and time, found ${found}`, start);
  }
  return zone.toUtc(time);
}

/** Table C.3: days, hours and minutes. 0 announces five-minute blocks. */
export function readStep(body: ByteReader): Micros {
  const start = body.position;
  const step = body.bcd(1) * DAY + body.bcd(1) * HOUR + body.bcd(1) * MINUTE;
  if (Number.isNaN(step)) {
    const found = toHex(body.bytes, start, start + 3);
    throw body.fault('step', `expected a time step in BCD, found ${found}`, start);
  }
  return step;
}

/**
 * 6.6.3.3: BCD, negative after a leading FF. All FF is missing (6.6.4.4), and so is all AA,
 * which the standard does not know.
 */
export function readNumber(body: ByteReader, definition: number, exponent = 0): Value {
  const size = sizeIn(definition);
  const first = body.peek();
  if (size === 0 || ((first === 0xff || first === 0xaa) && body.isFilledWith(first, size))) {
    body.skip(size);
    return null;
  }

  const isNegative = first === 0xff;
  if (isNegative) body.skip(1);
  const digits = isNegative ? 0 - body.bcd(size - 1) : body.bcd(size);

  // Dividing by an exact power of ten gives the double nearest to the decimal.
  const decimals = decimalsIn(definition) - exponent;
  return decimals >= 0
    ? digits / (POWERS_OF_TEN[decimals] as number)
    : digits * (POWERS_OF_TEN[-decimals] as number);
}

export function readValue(body: ByteReader, element: Element, definition: number): Value {
  // Annex C gives a duration no HEX form. Some stations send the text HH.mm.
  if (element.form === 'duration' && body.peek(sizeIn(definition) - 3) === 0x2e) {
    return Number(body.latin1(sizeIn(definition)));
  }
  return readNumber(body, definition, element.exponent);
}

/** Bytes in each slot of a block. Its definition byte is often wrong, so it is not asked. */
export function slotSize(element: Element): number {
  return element.digits[0] / 2;
}

/** Table C.1, F4 to FC: binary tenths of a millimetre or centimetres, with all ones for missing. */
export function readSlots(body: ByteReader, element: Element, count: number): Value[] {
  const values: Value[] = new Array(count);
  if (slotSize(element) === 1) {
    for (let slot = 0; slot < count; slot++) {
      const tenths = body.u8();
      values[slot] = tenths === 0xff ? null : tenths / 10;
    }
  } else {
    for (let slot = 0; slot < count; slot++) {
      const centimetres = body.u16();
      values[slot] = centimetres === 0xffff ? null : centimetres / 100;
    }
  }
  return values;
}
