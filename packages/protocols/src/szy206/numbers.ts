import { z } from 'zod';
import { numeric } from '../arguments.ts';
import { ByteReader } from '../bytes/reader.ts';

/** Null for no reading, NaN for bytes that are no number. */
export type Value = number | null;

/** A number in packed BCD, least significant byte first. */
export interface Digits {
  size: number;
  decimals: number;
  /**
   * - `nibble`: the top nibble is no digit but 0, or F for minus.
   * - `bit`: the top bit is the minus, and the rest of its nibble a digit.
   */
  sign: 'none' | 'nibble' | 'bit';
}

export function digits(size: number, decimals: number, sign: Digits['sign'] = 'none'): Digits {
  return { size, decimals, sign };
}

export function readerOf(data: Buffer): ByteReader {
  return new ByteReader('szy206', data);
}

/** Notes 3.5: a failed sensor fills its bytes with AA. Empty memory reads as FF. */
export function isMissing(field: Buffer): boolean {
  return field.every((byte) => byte === 0xaa) || field.every((byte) => byte === 0xff);
}

/** Splits a field into its top nibble and the number below it. */
export function splitTop(field: Buffer): { top: number; rest: number } {
  const inReadingOrder = Buffer.from(field).reverse();
  const first = inReadingOrder[0] as number;
  inReadingOrder[0] = first & 0x0f;
  return { top: first >> 4, rest: readerOf(inReadingOrder).bcd(field.length) };
}

export function numberIn(field: Buffer, { size, decimals, sign }: Digits): Value {
  if (isMissing(field)) return null;

  const { top, rest } = splitTop(field);
  const withTop = (digit: number): number =>
    digit > 9 ? Number.NaN : (digit * 10 ** (2 * size - 1) + rest) / 10 ** decimals;

  if (sign === 'none') return withTop(top);
  // Taking it from 0 keeps a negative zero out.
  if (top === 0xf) return 0 - withTop(0);
  if (sign === 'bit') return top & 8 ? 0 - withTop(top & 7) : withTop(top);
  return top === 0 ? withTop(0) : Number.NaN;
}

export function readNumber(reader: ByteReader, name: string, format: Digits): Value {
  return reader.named(name, numberIn(reader.take(format.size), format));
}

export function writeNumber(value: Value, { size, decimals, sign }: Digits): Buffer {
  if (value === null) return Buffer.alloc(size, 0xaa);

  const count = Math.round(Math.abs(value) * 10 ** decimals);
  const field = Buffer.from(String(count).padStart(2 * size, '0'), 'hex').reverse();
  if (value < 0) field[size - 1] = (field.at(-1) as number) | (sign === 'bit' ? 0x80 : 0xf0);
  return field;
}

/** The largest value that the field can hold. */
export function largest({ size, decimals, sign }: Digits): number {
  const topDigits = { none: 10, bit: 8, nibble: 1 }[sign];
  return (topDigits * 10 ** (2 * size - 1) - 1) / 10 ** decimals;
}

/** A command's argument that fits the field exactly, so that nothing is rounded or cut. */
export function fitting(format: Digits): z.ZodPreprocess<z.ZodNumber> {
  const most = largest(format);
  return numeric(
    z
      .number()
      .min(format.sign === 'none' ? 0 : -most)
      .max(most)
      .refine(
        (value) => Number(value.toFixed(format.decimals)) === value,
        `expected at most ${format.decimals} decimals`,
      ),
  );
}

/** A word of bits, least significant byte first. */
export function readWord(reader: ByteReader, size: number): number {
  return reader.take(size).readUIntLE(0, size);
}

export function writeWord(word: number, size: number): Buffer {
  const field = Buffer.alloc(size);
  field.writeUIntLE(word, 0, size);
  return field;
}

/** The numbers of the bits that are set, lowest first. A mask may have 40, too many to shift. */
export function bitsOf(word: number): number[] {
  return [...word.toString(2)].reverse().flatMap((digit, bit) => (digit === '1' ? [bit] : []));
}

export function wordOf(bits: readonly number[]): number {
  return [...new Set(bits)].reduce((word, bit) => word + 2 ** bit, 0);
}
