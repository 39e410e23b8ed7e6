import { crc8 } from '../bytes/crc8.ts';
import { hexOf } from '../bytes/hex.ts';
import { ByteReader } from '../bytes/reader.ts';
import { SECRET } from '../explain.ts';
import { Fault } from '../fault.ts';
import type { Received } from '../protocol.ts';
import { Afn, isKnownFunction, isPicture } from './functions.ts';

// 68 L 68 | C [DIVS] | address (5) | AFN | data | CS | 16. L counts from C to the end of the data.
const START = 0x68;
const END = 0x16;
const OPENING_BYTES = 3;
const CLOSING_BYTES = 2;
/** C, the address and AFN. */
const HEADER_BYTES = 7;
const KILOBYTE = 1024;

const UPLINK_BIT = 0x80;
const SPLIT_BIT = 0x40;

/** The frame count (FCB) of a first try. It counts down to 1. */
export const TRIES = 3;
export const MAX_DATA_BYTES = 255 - HEADER_BYTES;

export interface Header {
  isUplink: boolean;
  triesLeft: number;
  /** What the values are: see `data-types.ts`. 0 in commands and their replies. */
  type: number;
  /** DIVS: the parts of a split message that are left, this one included. */
  partsLeft?: number | undefined;
  /** The five address bytes, as hex. */
  station: string;
  afn: number;
}

export interface Frame extends Header {
  bytes: Buffer;
  /** D, with the password and the time stamp where the function has them. */
  data: Buffer;
}

function headerSize(control: number): number {
  return HEADER_BYTES + (control & SPLIT_BIT ? 1 : 0);
}

export function frameSizeAt(bytes: Buffer, start: number): number {
  if (bytes[start] !== START) return 0;

  const [length, mark, control] = [bytes[start + 1], bytes[start + 2], bytes[start + 3]];
  if (mark !== undefined && mark !== START) return 0;
  if (length === undefined || control === undefined) return OPENING_BYTES + 1;
  if (length >= headerSize(control)) {
    const size = OPENING_BYTES + length + CLOSING_BYTES;
    return isChance(bytes, start, size) ? 0 : size;
  }

  // In a picture frame L counts kilobytes, and the count of bytes follows the function code.
  const countAt = start + OPENING_BYTES + headerSize(control);
  if (countAt + 2 > bytes.length) return countAt + 2 - start;

  const count = bytes.readUInt16LE(countAt);
  const isChunk = isPicture(bytes[countAt - 1] as number) && count <= length * KILOBYTE;
  return isChunk ? countAt + 2 + count + CLOSING_BYTES - start : 0;
}

function checksumOf(bytes: Buffer, start: number, size: number): number {
  return crc8(bytes, start + OPENING_BYTES, start + size - CLOSING_BYTES);
}

/** With neither its end nor its checksum, it is no damaged frame but two 68s in other bytes. */
function isChance(bytes: Buffer, start: number, size: number): boolean {
  const end = start + size;
  if (end > bytes.length || bytes[end - 1] === END) return false;
  return bytes[end - 2] !== checksumOf(bytes, start, size);
}

export function checkFrame(bytes: Buffer, start: number, size: number): Fault | undefined {
  const mismatch = (cause: string, expected: number, at: number): Fault | undefined => {
    const found = bytes[start + at] as number;
    if (found === expected) return undefined;
    const reason = `expected ${hexOf(expected, 2)}, found ${hexOf(found, 2)} at byte ${at}`;
    return new Fault(`szy206.${cause}`, reason);
  };

  return (
    mismatch('end', END, size - 1) ?? mismatch('crc', checksumOf(bytes, start, size), size - 2)
  );
}

/** Reads a frame that has passed its check. */
export function readFrame(bytes: Buffer): Frame {
  const reader = new ByteReader('szy206', bytes);
  reader.named('start', reader.hex(1));
  const length = reader.named('length', reader.u8());
  reader.named('start', reader.hex(1));

  const control = reader.u8();
  const isUplink = (control & UPLINK_BIT) !== 0;
  const triesLeft = (control >> 4) & 3;
  const type = control & 0x0f;
  reader.named('control', { isUplink, triesLeft, type });

  const partsLeft = control & SPLIT_BIT ? reader.named('parts left', reader.u8()) : undefined;
  const station = reader.named('address', reader.hex(5));
  const afn = reader.u8();
  reader.named('function', hexOf(afn, 2));
  if (length < headerSize(control)) reader.named('picture bytes', reader.take(2).readUInt16LE());

  // The fields that a decoder finds in the data take the place of this one.
  const data = reader.take(reader.remaining - CLOSING_BYTES);
  reader.named('data', isSecret(afn, data) ? SECRET : data);
  const checksum = reader.hex(1);
  reader.named('checksum', isSecret(afn, data) ? SECRET : checksum);
  reader.named('end', reader.hex(1));
  return { bytes, isUplink, triesLeft, type, partsLeft, station, afn, data };
}

/** Data too long for L, which only a picture's may be, gets the form with a count of bytes. */
export function buildFrame(header: Header, data: Buffer): Buffer {
  const { isUplink, triesLeft, type, partsLeft, station, afn } = header;
  const parts = partsLeft === undefined ? [] : [partsLeft];
  const control =
    (isUplink ? UPLINK_BIT : 0) | (parts.length > 0 ? SPLIT_BIT : 0) | (triesLeft << 4) | type;
  const checked = [control, ...parts, ...Buffer.from(station, 'hex'), afn];

  let length = checked.length + data.length;
  if (length > 255) {
    if (!isPicture(afn)) throw new RangeError(`expected at most 255 bytes, found ${length}`);
    length = Math.ceil(data.length / KILOBYTE);
    checked.push(data.length & 0xff, data.length >> 8);
  }

  const frame = Buffer.of(START, length, START, ...checked, ...data, 0, END);
  frame[frame.length - CLOSING_BYTES] = checksumOf(frame, 0, frame.length);
  return frame;
}

/** Of all uplinks, only the reply to a new password holds a secret. A vendor's own might. */
function isSecret(afn: number, data: Buffer): boolean {
  return data.length > 0 && (afn === Afn.setPassword || !isKnownFunction(afn));
}

/** The checksum is masked with secret data, since it would give a byte of them away. */
export function messageOf(frames: readonly Frame[]): Received {
  const secrets: Received['secrets'] = [];
  let end = 0;
  for (const { bytes, data, afn } of frames) {
    end += bytes.length;
    if (isSecret(afn, data)) {
      secrets.push({ offset: end - CLOSING_BYTES - data.length, length: data.length + 1 });
    }
  }
  const { station } = frames[0] as Frame;
  return { station, bytes: Buffer.concat(frames.map(({ bytes }) => bytes)), secrets };
}
