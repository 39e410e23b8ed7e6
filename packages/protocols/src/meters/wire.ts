import type { Micros } from '@thalweg/schemas';
import { hexOf, toHex } from '../bytes/hex.ts';
import { ByteReader } from '../bytes/reader.ts';
import { Fault } from '../fault.ts';
import { clockDigits, type TimeZone, wallClock } from '../time-zone.ts';
import { type Decimal, fromFloat32, scaled } from './decimal.ts';

export type ByteOrder = 'big' | 'little';

/** All five protocols open and close their frames with these. */
export const START = 0x68;
export const END = 0x16;

/** The sum of the bytes, modulo 256. */
export function sum8(bytes: Uint8Array, start = 0, end = bytes.length): number {
  let sum = 0;
  for (let at = start; at < end; at++) sum += bytes[at] as number;
  return sum & 0xff;
}

/** What is wrong with a frame that ends in the sum of all its bytes, and 16. */
export function checkSummedFrame(
  protocol: string,
  bytes: Buffer,
  start: number,
  size: number,
): Fault | undefined {
  const sumAt = start + size - 2;
  const [sent, end] = [bytes[sumAt] as number, bytes[sumAt + 1] as number];
  if (end !== END) {
    return new Fault(`${protocol}.end`, `expected 16, found ${hexOf(end, 2)} at byte ${size - 1}`);
  }

  const sum = sum8(bytes, start, sumAt);
  if (sum === sent) return undefined;
  const reason = `expected ${hexOf(sum, 2)}, found ${hexOf(sent, 2)} at byte ${size - 2}`;
  return new Fault(`${protocol}.checksum`, reason);
}

/** Adds the sum of all the bytes, and 16. */
export function closeSummedFrame(bytes: Buffer): Buffer {
  return Buffer.concat([bytes, Buffer.of(sum8(bytes), END)]);
}

/** A reader of binary numbers in a chosen byte order. The inherited `u16` is always big-endian. */
export class MeterReader extends ByteReader {
  constructor(
    private readonly prefix: string,
    readonly order: ByteOrder,
    bytes: Buffer,
    position = 0,
    end = bytes.length,
  ) {
    super(prefix, bytes, position, end);
  }

  /** Unsigned, of 1 to 6 bytes. */
  uint(size: number): number {
    const at = this.skip(size);
    return this.order === 'big' ? this.bytes.readUIntBE(at, size) : this.bytes.readUIntLE(at, size);
  }

  /** Two's complement, of 1 to 6 bytes. */
  int(size: number): number {
    const at = this.skip(size);
    return this.order === 'big' ? this.bytes.readIntBE(at, size) : this.bytes.readIntLE(at, size);
  }

  /** Unsigned, in units of 10^-`decimals`. All ones is erased memory, and gives null. */
  measured(size: number, decimals: number): Decimal | null {
    const units = this.uint(size);
    return units === 2 ** (8 * size) - 1 ? null : scaled(units, decimals);
  }

  /** IEEE 754 single precision. Null if it is no number. */
  float(): Decimal | null {
    const at = this.skip(4);
    const { bytes, order } = this;
    return fromFloat32(order === 'big' ? bytes.readFloatBE(at) : bytes.readFloatLE(at));
  }

  /** ASCII in a field of fixed size, without the zero bytes and spaces that fill it. */
  text(size: number): string {
    return this.latin1(size).replaceAll('\0', ' ').trim();
  }

  /** YYMMDDhhmmss in BCD. NaN if the calendar has no such time. */
  clockOrNaN(zone: TimeZone): Micros {
    const pair = (): number => this.bcd(1);
    const local = wallClock(pair(), pair(), pair(), pair(), pair(), pair());
    return Number.isNaN(local) ? local : zone.toUtc(local);
  }

  /** YYMMDDhhmmss in BCD. */
  clock(zone: TimeZone): Micros {
    const start = this.position;
    const time = this.clockOrNaN(zone);
    if (!Number.isNaN(time)) return time;

    const found = toHex(this.bytes, start, this.position);
    throw this.fault('time', `expected a time as YYMMDDhhmmss, found ${found}`, start);
  }

  /** A reader of the next `size` bytes alone. This one moves past them. */
  part(size: number, order = this.order): MeterReader {
    const start = this.skip(size);
    // The first field that the part names takes the place of this one.
    this.named('not read', undefined);
    return new MeterReader(this.prefix, order, this.bytes, start, start + size);
  }
}

/** The counterpart of `MeterReader`. A number that does not fit its field throws. */
export class MeterWriter {
  private readonly parts: Buffer[] = [];

  constructor(readonly order: ByteOrder) {}

  u8(value: number): this {
    return this.uint(1, value);
  }

  uint(size: number, value: number): this {
    const field = Buffer.allocUnsafe(size);
    field.writeUIntBE(value, 0, size);
    return this.ordered(field);
  }

  int(size: number, value: number): this {
    const field = Buffer.allocUnsafe(size);
    field.writeIntBE(value, 0, size);
    return this.ordered(field);
  }

  float(value: number): this {
    const field = Buffer.allocUnsafe(4);
    field.writeFloatBE(value);
    return this.ordered(field);
  }

  /** Hex or BCD digits, in reading order. */
  hex(digits: string): this {
    return this.bytes(Buffer.from(digits, 'hex'));
  }

  /** ASCII, filled up with zero bytes. */
  text(size: number, text: string): this {
    if (text.length > size) throw new RangeError(`expected at most ${size} characters`);
    return this.bytes(Buffer.from(text.padEnd(size, '\0'), 'latin1'));
  }

  /** YYMMDDhhmmss in BCD. */
  clock(time: Micros, zone: TimeZone): this {
    return this.hex(clockDigits(time, zone));
  }

  bytes(bytes: Buffer): this {
    this.parts.push(bytes);
    return this;
  }

  /** A tag, two bytes of length, and the value. */
  tlv(tag: number, value: Buffer): this {
    return this.u8(tag).uint(2, value.length).bytes(value);
  }

  toBytes(): Buffer {
    return Buffer.concat(this.parts);
  }

  private ordered(bigEndian: Buffer): this {
    return this.bytes(this.order === 'big' ? bigEndian : bigEndian.reverse());
  }
}
