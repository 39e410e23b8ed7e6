import { MINUTE, SECOND } from '@thalweg/schemas';
import { fromHex } from '../bytes/hex.ts';
import { ByteReader } from '../bytes/reader.ts';
import type { Fault } from '../fault.ts';
import { wallClock } from '../time-zone.ts';
import type { ReceiverTime } from './reception.ts';

const COMMA = 0x2c;
const QUOTE = 0x22;

/** A cursor over the comma-separated columns of one line. It names them for the inspector. */
export class Columns {
  private readonly reader: ByteReader;
  /** Where the column last read began. */
  private columnStart = 0;

  /** The line may still have its line ending. */
  constructor(private readonly line: Buffer) {
    this.reader = new ByteReader('alert2', line);
  }

  get isAtEnd(): boolean {
    return this.reader.remaining === 0;
  }

  /** The columns that are left, unread. Only for lines that have no quotes. */
  ahead(): string[] {
    const rest = this.line.toString('latin1', this.reader.position);
    return this.isAtEnd ? [] : rest.split(',').map((column) => column.trim());
  }

  text(name: string): string {
    return this.reader.named(name, this.next(name));
  }

  /** Several columns that make one field. */
  several(name: string, count: number): string[] {
    return this.reader.named(
      name,
      Array.from({ length: count }, () => this.next(name)),
    );
  }

  integer(name: string, max: number, min = 0): number {
    return this.integerOf(this.text(name), name, max, min);
  }

  /** In CSV, an empty column does not apply. */
  optional(name: string, max: number, min = 0): number | undefined {
    const text = this.text(name);
    return text === '' ? undefined : this.integerOf(text, name, max, min);
  }

  flag(name: string): boolean {
    return this.integer(name, 1) === 1;
  }

  integerOf(text: string, name: string, max: number, min = 0): number {
    const value = /^-?\d{1,10}$/.test(text) ? Number(text) : Number.NaN;
    if (value >= min && value <= max) return value;
    throw this.fault(`expected the ${name}, from ${min} to ${max}, found ${quoted(text)}`);
  }

  /** Bytes that each have a column. */
  bytes(name: string, count: number): Buffer {
    const pairs: string[] = [];
    while (pairs.length < count && !this.isAtEnd) pairs.push(this.next(name));
    if (pairs.length < count) {
      throw this.fault(`expected ${count} bytes of ${name}, found ${pairs.length}`);
    }
    return this.reader.named(name, this.bytesOf(pairs, name));
  }

  bytesOf(pairs: string[], name: string): Buffer {
    const bytes = pairs.every((pair) => pair.length === 2) ? fromHex(pairs.join('')) : undefined;
    if (bytes) return bytes;
    throw this.fault(`expected two hex digits for each byte of the ${name}, found other text`);
  }

  /** Year, month, day, hour, minute and second. Undefined for the zeros of a clockless receiver. */
  timeOf(parts: string[]): ReceiverTime | undefined {
    const [year = 0, month = 0, day = 0, hour = 0, minute = 0, second = 0] = parts.map(Number);
    const isNumeric = /^(\d{1,4},){5}-?\d{1,3}(\.\d+)?$/.test(parts.join());
    if (isNumeric && year < 2000) return undefined;

    const seconds = Math.round(second * SECOND);
    const time = wallClock(year - 2000, month, day, hour, minute, 0) + seconds;
    // The sixty-first second is a leap second.
    if (isNumeric && time > 0 && seconds >= 0 && seconds < MINUTE + SECOND) {
      return { time, isPrinted: true };
    }
    throw this.fault(`expected a date and a time, found ${quoted(parts.join())}`);
  }

  /** Passes over columns that Thalweg has no use for. */
  skipRest(name: string): void {
    this.reader.named(name, this.reader.latin1(this.reader.remaining).trim());
  }

  expectEnd(): void {
    if (this.isAtEnd) return;
    this.columnStart = this.reader.position;
    throw this.fault(`expected the end of the line, found ${this.ahead().length} more columns`);
  }

  /** A fault about the column last read. */
  fault(reason: string): Fault {
    return this.reader.fault('line', reason, this.columnStart);
  }

  /** Reads a column and what ends it. RFC 4180 lets a quoted column hold commas and quotes. */
  private next(name: string): string {
    const { reader } = this;
    this.columnStart = reader.position;
    if (this.isAtEnd) throw this.fault(`expected the ${name}, found the end of the line`);

    const hasQuotes = reader.peek() === QUOTE;
    let isInQuotes = false;
    let size = 0;
    while (size < reader.remaining && (isInQuotes || reader.peek(size) !== COMMA)) {
      if (hasQuotes && reader.peek(size) === QUOTE) isInQuotes = !isInQuotes;
      size++;
    }

    const text = reader.latin1(size).trim();
    if (!this.isAtEnd) reader.skip(1);
    return hasQuotes ? text.slice(1, -1).replaceAll('""', '"') : text;
  }
}

function quoted(text: string): string {
  return JSON.stringify(text.slice(0, 32));
}
