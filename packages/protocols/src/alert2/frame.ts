import { ByteReader } from '../bytes/reader.ts';
import { Fault } from '../fault.ts';
import type { FrameFormat } from '../framer.ts';
import { binarySizeAt, checkBinary } from './binary-frame.ts';
import { LEGACY_BYTES, readLegacy } from './legacy.ts';
import { FIXED_HEADER_BYTES, readHeader } from './mant.ts';
import type { Settings } from './settings.ts';
import { checkLine, lineSizeAt } from './text.ts';

/** Blank lines, the lone dots that some logs hold, and a byte-order mark. */
const BETWEEN_LINES = [[0x0d], [0x0a], [0x20], [0x2e], [0xef, 0xbb, 0xbf]];

const FIRST_LETTERS = new Set(Buffer.from('ACMNPS'));

/** Whether what starts here can only be a line of text. `ALERT2A` alone may be a length of 65. */
export function isText(bytes: Buffer, start = 0): boolean {
  return /^([ACMNPS]|ALERT2A|AL22a),/.test(bytes.toString('latin1', start, start + 8));
}

/** Any of the receiver formats. Each frame says which it is, so they may even be mixed. */
const receiver: FrameFormat = {
  protocol: 'alert2',
  fillers: BETWEEN_LINES,

  sizeAt(bytes, start, isLast) {
    if (!FIRST_LETTERS.has(bytes[start] as number)) return 0;
    if (isText(bytes, start)) return lineSizeAt(bytes, start, isLast);

    const atHand = bytes.toString('latin1', start, start + 8);
    const mayBeText = atHand.length === 1 || atHand === 'ALERT2A' || atHand === 'AL22a';
    return mayBeText ? atHand.length + 1 : binarySizeAt(bytes, start, isLast);
  },

  check: (bytes, start, size) =>
    isText(bytes, start)
      ? checkLine(bytes.subarray(start, start + size))
      : checkBinary(bytes, start, size),
};

/** PDUs one after another. Nothing marks their start, so the transport must lose no byte. */
const mant: FrameFormat = {
  protocol: 'alert2',
  fillers: [],

  sizeAt(bytes, start) {
    if ((bytes[start] as number) >> 4 !== 0) return 0;
    if (bytes.length - start < FIXED_HEADER_BYTES) return FIXED_HEADER_BYTES;

    const reader = new ByteReader('alert2', bytes, start);
    try {
      const { length } = readHeader(reader);
      return reader.position - start + length;
    } catch (error) {
      if (error instanceof Fault) return bytes.length - start + 1;
      throw error;
    }
  },
  check: () => undefined,
};

const legacy: FrameFormat = {
  protocol: 'alert2',
  fillers: [],

  sizeAt(bytes, start) {
    const message = bytes.subarray(start, start + LEGACY_BYTES);
    return message.length < LEGACY_BYTES || readLegacy(message) ? LEGACY_BYTES : 0;
  },
  check: () => undefined,
};

export const FORMATS: Record<Settings['feed'], FrameFormat> = { receiver, mant, legacy };
