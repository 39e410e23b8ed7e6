import { DAY, MILLISECOND, type Micros, SECOND } from '@thalweg/schemas';
import { FormatError } from '../format-error.ts';
import { GAP, type Point, point, type TextPoint } from './points.ts';
import { decodeText, encodeText } from './text.ts';
import { timeOf } from './time.ts';

const TIME_BYTES = 8;
export const PAIR_BYTES = 12;

/** Clause 7.1 prints its bytes as C2 BD F0 7D. On the wire they are 7D F0 BD C2. */
export const GAP_ON_WIRE = 4e37;

/** Table 1, bits 4 and 5 of the first byte. */
const Mode = { TIME: 0, REAL: 1, MILLITIME: 2 };

/** Clause 7.1: the first byte of a string. */
const Variant = { SMALL: 6, LONG: 7, EMPTY: 8 };

export function realAxisError(): FormatError {
  return new FormatError(
    'tstp.unsupported',
    'series with a real axis (Reihenart R) are not supported: only time series are',
  );
}

/** A gap for 4E+37 and for the NaN that the R client tstpr sends. */
export function valueFromWire(value: number): number {
  return Math.fround(value) === Math.fround(GAP_ON_WIRE) ? GAP : value;
}

/** The shortest decimal that is this 32-bit float: 664.7 rather than 664.7000122070312. */
function shortestDecimal(float: number): number {
  for (let digits = 6; digits < 9; digits++) {
    const decimal = Number(float.toPrecision(digits));
    if (Math.fround(decimal) === float) return decimal;
  }
  return Number(float.toPrecision(9));
}

function readTime(bytes: Buffer, at: number): Micros {
  const mode = (bytes.readUInt8(at) >> 4) & 3;
  if (mode === Mode.REAL) throw realAxisError();

  const isMillitime = mode === Mode.MILLITIME;
  const dayByte = bytes.readUInt8(at + 4);
  const time = timeOf({
    // The bits above a plain year mark an infinite time, which no range of years admits.
    year: isMillitime ? bytes.readUInt16BE(at + 2) >> 4 : bytes.readUInt16BE(at + 1),
    month: bytes.readUInt8(at + 3) & (isMillitime ? 0x0f : 0xff),
    day: dayByte & (isMillitime ? 0x1f : 0xff),
    hour: bytes.readUInt8(at + 5),
    minute: bytes.readUInt8(at + 6),
    second: bytes.readUInt8(at + 7),
  });
  const milliseconds = isMillitime ? (bytes.readUInt8(at + 1) << 2) | ((dayByte >> 5) & 3) : 0;

  if (Number.isNaN(time) || mode > Mode.MILLITIME || milliseconds > 999) {
    const found = bytes.toString('hex', at, at + TIME_BYTES).toUpperCase();
    throw new FormatError('tstp.time', `expected a time, found ${found} at byte ${at}`);
  }
  return time + milliseconds * MILLISECOND;
}

export function readPairs(bytes: Buffer): Point[] {
  return Array.from({ length: Math.floor(bytes.length / PAIR_BYTES) }, (_, index) => {
    const at = index * PAIR_BYTES;
    const value = valueFromWire(shortestDecimal(bytes.readFloatBE(at + TIME_BYTES)));
    return point(readTime(bytes, at), value, bytes.readUInt8(at) & 0x0f);
  });
}

/** This loop bounds the speed of GET, so it works out each date once. */
export function writePairs(points: Point[]): Buffer {
  const bytes = Buffer.allocUnsafe(points.length * PAIR_BYTES);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let midnight = Number.NaN;
  let yearAndMonth = 0;
  let day = 0;
  let at = 0;

  for (const { time, value, stamp } of points) {
    if (!(time >= midnight && time < midnight + DAY)) {
      midnight = Math.floor(time / DAY) * DAY;
      const date = new Date(midnight / MILLISECOND);
      yearAndMonth = (date.getUTCFullYear() << 8) | (date.getUTCMonth() + 1);
      day = date.getUTCDate();
    }
    const seconds = ((time - midnight) / SECOND) | 0;

    view.setUint32(at, (stamp << 24) | yearAndMonth);
    view.setUint8(at + 4, day);
    view.setUint8(at + 5, seconds / 3600);
    view.setUint8(at + 6, (seconds % 3600) / 60);
    view.setUint8(at + 7, seconds % 60);
    view.setFloat32(at + TIME_BYTES, Number.isNaN(value) ? GAP_ON_WIRE : value);
    at += PAIR_BYTES;
  }
  return bytes;
}

export function readTexts(bytes: Buffer): TextPoint[] {
  const texts: TextPoint[] = [];
  let at = 0;

  /** Moves past `count` bytes, and returns where they start. */
  const skip = (count: number) => {
    if (at + count > bytes.length) {
      throw new FormatError('tstp.short', `the data ends inside text ${texts.length + 1}`);
    }
    at += count;
    return at - count;
  };

  const readLength = () => {
    const variant = bytes.readUInt8(skip(1));
    if (variant === Variant.EMPTY) return 0;
    if (variant === Variant.SMALL) return bytes.readUInt8(skip(1));
    if (variant !== Variant.LONG) {
      const reason = `expected the variant 6, 7 or 8, found ${variant} at byte ${at - 1}`;
      throw new FormatError('tstp.text', reason);
    }
    // The R client tstpr writes this length in its host's byte order.
    const start = skip(4);
    const length = bytes.readUInt32BE(start);
    return at + length <= bytes.length ? length : bytes.readUInt32LE(start);
  };

  while (at < bytes.length) {
    const time = readTime(bytes, skip(TIME_BYTES));
    const start = skip(readLength());
    texts.push({ time, text: decodeText(bytes.subarray(start, at)) });
  }
  return texts;
}

export function writeTexts(texts: TextPoint[]): Buffer {
  return Buffer.concat(
    texts.flatMap(({ time, text }) => {
      const bytes = encodeText(text);
      const when = writePairs([point(time, 0)]).subarray(0, TIME_BYTES);
      return [when, lengthPrefix(bytes.length), bytes];
    }),
  );
}

function lengthPrefix(length: number): Buffer {
  if (length === 0) return Buffer.of(Variant.EMPTY);
  if (length <= 255) return Buffer.of(Variant.SMALL, length);

  const prefix = Buffer.alloc(5, Variant.LONG);
  prefix.writeUInt32BE(length, 1);
  return prefix;
}
