import { DAY, HOUR, MILLISECOND, MINUTE, type Micros, SECOND } from '@thalweg/schemas';
import { hexOf, toHex } from '../bytes/hex.ts';
import { clockDigits, type TimeZone } from '../time-zone.ts';
import { SLOTS } from './block-time.ts';
import { SAMPLES_A_DAY } from './day-time.ts';
import { type Digits, type Element, Id } from './elements.ts';
import type { Encoding } from './frame.ts';
import { slotSize } from './hex-values.ts';
import { type Parameter, RELAY_RANGES_ID } from './parameters.ts';
import type { Value } from './report.ts';
import type { Spelling } from './tables.ts';

const sizeOf = ([total]: Digits): number => Math.ceil(total / 2);
const twoDigits = (value: number): string => String(Math.floor(value)).padStart(2, '0');

/** Writes a body in either encoding: as bytes (6.6.3) or as words (6.6.2). */
export class BodyWriter {
  /** Hex digits for HEX/BCD; for ASCII, the characters themselves. */
  private text: string;
  private readonly isAscii: boolean;

  /** Every body opens with these two, and no space after them. */
  constructor(
    encoding: Encoding,
    private readonly zone: TimeZone,
    private readonly spelling: Spelling,
    serial: number,
    sentAt: Micros,
  ) {
    this.isAscii = encoding === 'ascii';
    this.text = this.ordered(hexOf(serial, 4)) + this.ordered(clockDigits(sentAt, zone));
  }

  toBytes(): Buffer {
    return Buffer.from(this.text, this.isAscii ? 'latin1' : 'hex');
  }

  station(address: string): this {
    return this.put('F1F1', 'ST').value(address);
  }

  stationClass(letter: string): this {
    return this.put(hexOf(letter.charCodeAt(0), 2), letter);
  }

  time(time: Micros): this {
    const milliseconds = String(Math.floor((time % SECOND) / MILLISECOND)).padStart(4, '0');
    const digits = clockDigits(time, this.zone) + milliseconds;
    return this.put('F0F0', 'TT').value(digits.slice(0, 2 * this.spelling.timeSize));
  }

  /** Table 44: YYMMDDhh, with no identifier. */
  hour(time: Micros): this {
    return this.value(clockDigits(time, this.zone).slice(0, 8));
  }

  /** Tables C.2 and C.3. The step is whole days, hours or minutes, or 0 for blocks. */
  step(step: Micros): this {
    const days = twoDigits(step / DAY);
    const hours = twoDigits((step % DAY) / HOUR);
    const minutes = twoDigits((step % HOUR) / MINUTE);
    const word = step >= DAY ? `DRD${days}` : step % HOUR === 0 ? `DRH${hours}` : `DRN${minutes}`;
    return this.put(`0418${this.ordered(days + hours + minutes)}`, word);
  }

  /** An element's identifier alone, with the definition of annex C. */
  identifier({ id, code, digits, form }: Element): this {
    const size = sizeOf(digits) * (form === 'day' ? SAMPLES_A_DAY : 1);
    const isBinary = form === 'block' || id === Id.status;
    const definition = isBinary
      ? (size * (form === 'block' ? SLOTS : 1)) << 3
      : this.definitionOf(size, digits[1]);
    return this.put(hexOf(id, 2) + hexOf(definition, 2), code);
  }

  /** An element that has numbered points is written as its point 1. */
  element({ id, code, digits, form }: Element, value: Value): this {
    return this.number(id, code, digits, value, form === 'numbered' ? '01' : '');
  }

  /** One value of a series, whose identifier came before. */
  seriesValue({ digits }: Element, value: Value): this {
    const isNegative = value !== null && value < 0;
    return this.bareNumber(isNegative ? sizeOf(digits) - 1 : sizeOf(digits), digits[1], value);
  }

  /** The twelve slots of a block, whose identifier came before. */
  slots(element: Element, values: readonly Value[]): this {
    const width = slotSize(element) * 2;
    const missing = 16 ** width - 1;
    const slots = values.map((value) => {
      const units = value === null ? missing : Math.round(value * 10 ** element.digits[1]);
      return this.ordered(hexOf(units < 0 ? missing : Math.min(units, missing), width));
    });
    return this.put(slots.join(''));
  }

  status(word: number): this {
    return this.put(`${hexOf(Id.status, 2)}20`, 'ZT').value(hexOf(word, 8));
  }

  /** A manual entry or a picture: its bytes are the same in both encodings (6.4.1). */
  remainder(kind: 'RGZS' | 'PIC', content: Buffer): this {
    this.put(kind === 'RGZS' ? 'F2F2' : 'F3F3', kind);
    this.text += content.toString(this.isAscii ? 'latin1' : 'hex');
    return this;
  }

  /** A parameter's identifier alone, as in a query. */
  parameterId(parameter: Parameter | number): this {
    if (typeof parameter === 'number') return this.defined(parameter, 0);
    if ('form' in parameter) return this.defined(parameter.id, parameter.form.size << 3);
    return this.defined(
      parameter.id,
      this.definitionOf(sizeOf(parameter.digits), parameter.digits[1]),
    );
  }

  /** `value` has passed the parameter's schema. */
  parameter(parameter: Parameter, value: unknown): this {
    const { id } = parameter;
    if ('digits' in parameter)
      return this.number(id, hexOf(id, 2), parameter.digits, Number(value));

    const { decimals = 0 } = parameter.form;
    const bytes = parameter.form.write(value);
    this.defined(id, id === RELAY_RANGES_ID ? bytes.length : (bytes.length << 3) | decimals);
    return parameter.form.isText ? this.characters(bytes) : this.bytes(bytes);
  }

  /** Binary data, which ASCII spells in hex digits (6.6.2.2). */
  bytes(bytes: Uint8Array): this {
    return this.put(toHex(bytes));
  }

  characters(bytes: Buffer): this {
    return this.put(toHex(bytes), bytes.toString('latin1'));
  }

  private defined(id: number, definition: number): this {
    return this.put(hexOf(id, 2) + hexOf(definition, 2), hexOf(id, 2));
  }

  private number(id: number, word: string, digits: Digits, value: Value, point = ''): this {
    const signSize = value !== null && value < 0 ? 1 : 0;
    const size = point.length / 2 + signSize + sizeOf(digits);
    this.put(hexOf(id, 2) + hexOf(this.definitionOf(size, digits[1]), 2), word);
    if (point) this.put(point);
    return this.bareNumber(sizeOf(digits), digits[1], value);
  }

  private bareNumber(size: number, decimals: number, value: Value): this {
    if (value === null) return this.put('FF'.repeat(size), 'M');

    const digits = String(Math.round(Math.abs(value) * 10 ** decimals)).padStart(size * 2, '0');
    if (digits.length > size * 2) throw new RangeError(`${value} does not fit ${size} bytes`);
    return this.value((value < 0 ? 'FF' : '') + digits, value.toFixed(decimals));
  }

  /** Table 26, for a number in BCD. */
  private definitionOf(size: number, decimals: number): number {
    return ((this.spelling.countsDigits ? size * 2 : size) << 3) | decimals;
  }

  private ordered(hex: string): string {
    const isReversed = this.spelling.isLowByteFirst && !this.isAscii;
    return isReversed ? toHex(Buffer.from(hex, 'hex').reverse()) : hex;
  }

  private value(hex: string, word = hex): this {
    return this.put(this.ordered(hex), word);
  }

  private put(hex: string, word = hex): this {
    this.text += this.isAscii ? `${word} ` : hex;
    return this;
  }
}
