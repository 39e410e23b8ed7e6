import type { Flag } from '@thalweg/schemas';
import { ByteReader } from '../bytes/reader.ts';
import { decimalOfFloat } from '../sent-units.ts';

/** Application layer, figure 2-6: the high half of the format-and-length byte. */
export const Format = { unsigned: 1, signed: 2, float: 3, text: 4 } as const;

/** The three formats of a time. */
export const TimeFormat = { secondsBefore: 0xd1, halfDay: 0xe2, posix: 0xf4 } as const;

const INTEGER_SIZES = [1, 2, 3, 4, 8];
const TIME_FORMATS: number[] = Object.values(TimeFormat);

export interface SentNumber {
  /** Null for NaN and the infinities. */
  value: number | null;
  isInteger: boolean;
  flag?: Flag;
}

export function isNumberFormat(formatAndLength: number): boolean {
  const [format, size] = [formatAndLength >> 4, formatAndLength & 15];
  if (format === Format.float) return size === 2 || size === 4 || size === 8;
  if (format === Format.unsigned || format === Format.signed) return INTEGER_SIZES.includes(size);
  return TIME_FORMATS.includes(formatAndLength);
}

/** Reads a value whose format has passed `isNumberFormat`. */
export function readNumber(reader: ByteReader, formatAndLength: number): SentNumber {
  const format = formatAndLength >> 4;
  const bytes = reader.take(formatAndLength & 15);

  if (format === Format.float) {
    const value = floatOf(bytes);
    if (Number.isFinite(value)) return { value: value + 0, isInteger: false };
    return { value: null, isInteger: false, flag: 'invalid' };
  }

  const value = integerOf(bytes, format === Format.signed);
  return { value, isInteger: true, flag: Number.isSafeInteger(value) ? undefined : 'rounded' };
}

function integerOf(bytes: Buffer, isSigned: boolean): number {
  if (bytes.length === 8)
    return Number(isSigned ? bytes.readBigInt64BE() : bytes.readBigUInt64BE());
  return isSigned ? bytes.readIntBE(0, bytes.length) : bytes.readUIntBE(0, bytes.length);
}

function floatOf(bytes: Buffer): number {
  if (bytes.length === 2) return fp2(bytes.readUInt16BE());
  return bytes.length === 4 ? decimalOfFloat(bytes.readFloatBE()) : bytes.readDoubleBE();
}

/** Appendix 3. A mantissa above 7999 is NaN, an infinity, or undefined. */
function fp2(bits: number): number {
  const mantissa = bits & 0x1fff;
  if (mantissa > 7999) return Number.NaN;

  const magnitude = mantissa / 10 ** ((bits >> 13) & 3);
  return bits & 0x8000 ? -magnitude : magnitude;
}

/** The formats that a command can ask for. */
export const NUMBER_FORMATS = {
  u8: 0x11,
  u16: 0x12,
  u24: 0x13,
  u32: 0x14,
  u64: 0x18,
  i8: 0x21,
  i16: 0x22,
  i24: 0x23,
  i32: 0x24,
  i64: 0x28,
  fp2: 0x32,
  f32: 0x34,
  f64: 0x38,
} as const;

/** Undefined unless the bytes would read back as this very value. */
export function writeNumber(value: number, formatAndLength: number): Buffer | undefined {
  const size = formatAndLength & 15;
  const bytes = Buffer.alloc(8);

  if (formatAndLength === NUMBER_FORMATS.fp2) bytes.writeUInt16BE(fp2Bits(value), 6);
  else if (formatAndLength === NUMBER_FORMATS.f32) bytes.writeFloatBE(value, 4);
  else if (formatAndLength === NUMBER_FORMATS.f64) bytes.writeDoubleBE(value);
  else if (Number.isSafeInteger(value)) bytes.writeBigInt64BE(BigInt(value));

  const written = bytes.subarray(8 - size);
  const read = readNumber(new ByteReader('alert2', written), formatAndLength);
  return read.value === value ? written : undefined;
}

function fp2Bits(value: number): number {
  const mantissaAt = (exponent: number): number => Math.round(Math.abs(value) * 10 ** exponent);
  const exponent = [3, 2, 1].find((candidate) => mantissaAt(candidate) <= 7999) ?? 0;
  return (value < 0 ? 0x8000 : 0) | (exponent << 13) | Math.min(mantissaAt(exponent), 0x1fff);
}
