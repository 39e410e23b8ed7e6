import { formatTime, type Micros } from '@thalweg/schemas';
import { isExplaining, markFailure, nameField } from '../explain.ts';
import { Fault } from '../fault.ts';
import { toHex } from './hex.ts';

/** The two decimal digits in each byte, or NaN where a nibble is above 9. */
const BCD = Float64Array.from({ length: 256 }, (_, byte) =>
  byte >> 4 > 9 || (byte & 15) > 9 ? Number.NaN : (byte >> 4) * 10 + (byte & 15),
);

/** The one cursor of all codecs. Reading past the end is a `Fault`, never a wrong value. */
export class ByteReader {
  /** Where the last named field ended. */
  private namedUpTo: number;

  constructor(
    /** The prefix of its faults' codes. */
    private readonly protocol: string,
    readonly bytes: Buffer,
    public position = 0,
    readonly end = bytes.length,
  ) {
    this.namedUpTo = position;
  }

  get remaining(): number {
    return this.end - this.position;
  }

  /** A fault about the byte at `position`. */
  fault(cause: string, reason: string, position = this.position): Fault {
    markFailure(this.bytes, position);
    return new Fault(`${this.protocol}.${cause}`, `${reason} at byte ${position}`);
  }

  /**
   * Tells the frame inspector what the bytes since the last named field were, and passes the
   * value through: `const serial = body.named('serial', body.u16())`.
   */
  named<Value>(name: string, value: Value): Value {
    if (isExplaining()) {
      nameField(this.bytes, this.namedUpTo, this.position, name, value);
      this.namedUpTo = this.position;
    }
    return value;
  }

  namedTime(name: string, time: Micros): Micros {
    if (isExplaining()) this.named(name, Number.isFinite(time) ? formatTime(time) : 'no time');
    return time;
  }

  /** Moves past `count` bytes, and returns where they start. */
  skip(count: number): number {
    const start = this.position;
    if (count > this.end - start) throw this.tooShort(count);
    this.position = start + count;
    return start;
  }

  /** A byte that lies ahead, or -1 past the end. */
  peek(ahead = 0): number {
    return ahead < this.remaining ? (this.bytes[this.position + ahead] as number) : -1;
  }

  /** Whether the next `count` bytes all equal `byte`. */
  isFilledWith(byte: number, count: number): boolean {
    for (let ahead = 0; ahead < count; ahead++) {
      if (this.peek(ahead) !== byte) return false;
    }
    return true;
  }

  u8(): number {
    return this.bytes[this.skip(1)] as number;
  }

  /** Big-endian. */
  u16(): number {
    const at = this.skip(2);
    return ((this.bytes[at] as number) << 8) | (this.bytes[at + 1] as number);
  }

  /** Packed BCD, most significant byte first. NaN where a nibble is no digit. */
  bcd(size: number): number {
    const start = this.skip(size);
    let value = 0;
    for (let at = start; at < start + size; at++) {
      value = value * 100 + (BCD[this.bytes[at] as number] as number);
    }
    return value;
  }

  hex(size: number): string {
    const start = this.skip(size);
    return toHex(this.bytes, start, start + size);
  }

  /** One character to a byte. */
  latin1(size: number): string {
    const start = this.skip(size);
    return this.bytes.toString('latin1', start, start + size);
  }

  take(size: number): Buffer {
    const start = this.skip(size);
    return this.bytes.subarray(start, start + size);
  }

  rest(): Buffer {
    return this.take(this.remaining);
  }

  private tooShort(count: number): Fault {
    return this.fault('short', `expected ${count} more bytes, found ${this.remaining}`);
  }
}
