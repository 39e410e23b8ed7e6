import { DAY, HOUR, MILLISECOND, MINUTE, type Micros } from '@thalweg/schemas';
import { toHex } from '../bytes/hex.ts';
import { ByteReader } from '../bytes/reader.ts';
import type { TimeZone } from '../time-zone.ts';
import { SLOT } from './block-time.ts';
import { SAMPLE_STEP } from './day-time.ts';
import { decimalAt, isAddressAt, slotsAt, wallClockAt } from './digits.ts';
import { type Element, Id } from './elements.ts';
import type { Value } from './report.ts';
import type { Tables } from './tables.ts';

/** Table 26: a definition byte holds five bits of size and three of decimals. */
export const sizeIn = (definition: number): number => definition >> 3;
export const decimalsIn = (definition: number): number => definition & 7;

/** Reads the values of a HEX/BCD body (6.6.3), as its dialect spells them. */
export class HexValues {
  constructor(
    readonly body: ByteReader,
    private readonly zone: TimeZone,
    private readonly tables: Tables,
  ) {}

  /** Table 26: FF is followed by a second byte of identifier. */
  id(): number {
    const id = this.body.u8();
    return id === Id.extension ? 0xff00 | this.body.u8() : id;
  }

  /** The bytes of a number in BCD that has this definition. */
  sizeOfNumber(definition: number): number {
    const count = sizeIn(definition);
    return this.tables.spelling.countsDigits ? Math.ceil(count / 2) : count;
  }

  u16(): number {
    return this.field(2).u16();
  }

  unsigned(size: number): number {
    return this.field(size).take(size).readUIntBE(0, size);
  }

  /** Nearly always the sender, whose address is already a string. */
  address(sender = ''): string {
    const field = this.field(5);
    const at = field.skip(5);
    return isAddressAt(field.bytes, at, sender) ? sender : toHex(field.bytes, at, at + 5);
  }

  /** BCD from the year down, to the hour, the minute, the second or the millisecond. */
  time(size: 4 | 5 | 6 | 8): Micros {
    const start = this.body.position;
    const field = this.field(size);
    const at = field.skip(size);

    const time = wallClockAt(field.bytes, at, size);
    const milliseconds = size > 6 ? decimalAt(field.bytes, at + 6, 2, 0) : 0;
    if (Number.isNaN(time) || !(milliseconds < 1000))
      throw this.misread('time', 'a date and time', start);
    return this.zone.toUtc(time) + milliseconds * MILLISECOND;
  }

  /** Table C.3: days, hours and minutes. 0 announces five-minute blocks. */
  timeStep(): Micros {
    const start = this.body.position;
    const field = this.field(3);
    const step = field.bcd(1) * DAY + field.bcd(1) * HOUR + field.bcd(1) * MINUTE;
    if (Number.isNaN(step)) throw this.misread('step', 'a time step in BCD', start);

    this.body.named('time step', `${step / MINUTE} min`);
    return step;
  }

  /**
   * 6.6.3.3: BCD, negative after a leading FF. All FF is missing (6.6.4.4), and so is all AA,
   * which the standard does not know. `decimals` may be negative, to change the unit.
   */
  number(size: number, decimals: number): Value {
    const field = this.field(size);
    const first = field.peek();
    if (size === 0 || ((first === 0xff || first === 0xaa) && field.isFilledWith(first, size))) {
      field.skip(size);
      return null;
    }

    const at = field.skip(size);
    return first === 0xff
      ? 0 - decimalAt(field.bytes, at + 1, size - 1, decimals)
      : decimalAt(field.bytes, at, size, decimals);
  }

  slots(element: Element, count: number): Value[] {
    if (!this.tables.spelling.isLowByteFirst) return readSlots(this.body, element, count);

    // Reversing the whole run turns each slot round, and also their order.
    return readSlots(this.field(count * slotSize(element)), element, count).reverse();
  }

  /** A reader that stands at the next value, with its high byte first. */
  private field(size: number): ByteReader {
    if (!this.tables.spelling.isLowByteFirst) return this.body;
    return new ByteReader(this.tables.protocol, Buffer.from(this.body.take(size)).reverse());
  }

  private misread(cause: string, expected: string, start: number): Error {
    const found = toHex(this.body.bytes, start, this.body.position);
    return this.body.fault(cause, `expected ${expected}, found ${found}`, start);
  }
}

/** The step of an element's values in a time-step group, or undefined if it can be in none such. */
export function stepOf({ form }: Element, step: Micros): Micros | undefined {
  if (form === 'block') return SLOT;
  if (form === 'day') return step === SAMPLE_STEP || step === DAY ? SAMPLE_STEP : undefined;
  return form === 'numbered' ? undefined : step;
}

/** Bytes in each slot of a block. Its definition byte is often wrong, so it is not asked. */
export function slotSize(element: Element): number {
  return element.digits[0] >> 1;
}

export function readSlots(body: ByteReader, element: Element, count: number): Value[] {
  const size = slotSize(element);
  return slotsAt(body.bytes, body.skip(count * size), size, count);
}
