import { ByteReader } from '../bytes/reader.ts';
import { Fault } from '../fault.ts';
import { readExtensible, writeExtensible } from './tlv.ts';

/** IND API 1.0 prescribes `ALERT2B`, but deployed receivers omit the B. `AL22b` is API 2.0. */
const PREFIXES = ['ALERT2B', 'ALERT2', 'AL22b'] as const;
export type Prefix = (typeof PREFIXES)[number];

/** A radio frame holds 1,023 bytes. This allows for it twice over, with all its wrapping. */
const MAX_FRAME_BYTES = 8192;

/** A prefix, a length and the first type. */
const MAX_HEAD_BYTES = 10;
const LETTER_A = 0x41;

/** What the first element of a frame can be: a payload, an envelope, an address or a version. */
const OPENING_TYPES = new Set([0, 1, 10, 16, 19, 20, 21, 24, 117, 118, 119, 121, 124, 125]);

/** One way to read the bytes at hand as a frame. */
interface Layout {
  prefix: Prefix;
  /** While the length has not come, one byte more than is at hand. */
  size: number;
  /** Whether its elements, as far as they have come, fit its length. */
  isSound: boolean;
  opening: number | undefined;
}

function layoutAt(bytes: Buffer, start: number, prefix: Prefix): Layout | undefined {
  if (!prefix.startsWith(bytes.toString('latin1', start, start + prefix.length))) return undefined;

  const reader = new ByteReader('alert2', bytes, start + prefix.length);
  const length = extensibleAtHand(reader);
  if (length === undefined) {
    return { prefix, size: bytes.length - start + 1, isSound: true, opening: undefined };
  }
  const end = reader.position + length;
  if (length === 0 || end - start > MAX_FRAME_BYTES) return undefined;

  let opening: number | undefined;
  while (reader.position < end) {
    const type = extensibleAtHand(reader);
    opening ??= type;
    const size = extensibleAtHand(reader);
    if (size === undefined) break;
    reader.position += size;
  }
  const isSound = end > bytes.length ? reader.position <= end : reader.position === end;
  return { prefix, size: end - start, isSound, opening };
}

function extensibleAtHand(reader: ByteReader): number | undefined {
  const size = reader.peek() & 0x80 ? 2 : 1;
  return reader.remaining >= size ? readExtensible(reader) : undefined;
}

/** The byte after `ALERT2` may be the letter B or a length of 66. The elements tell which. */
function bestLayoutAt(bytes: Buffer, start: number): Layout | undefined {
  const layouts = PREFIXES.flatMap((prefix) => layoutAt(bytes, start, prefix) ?? []);
  if (layouts.length < 2) return layouts[0];

  const sound = layouts.filter(({ isSound }) => isSound).sort((a, b) => a.size - b.size);
  return sound.find(({ opening }) => OPENING_TYPES.has(opening ?? 0)) ?? sound[0] ?? layouts[0];
}

export function binarySizeAt(bytes: Buffer, start: number, isLast = false): number {
  const size = bestLayoutAt(bytes, start)?.size ?? 0;
  if (size === 0 || isLast || start + size > bytes.length) return size;

  // A frame that ends in `AL…` may be one that was cut, with the next prefix in place of a value.
  for (let at = Math.max(start + 1, bytes.length - MAX_HEAD_BYTES); at < start + size - 1; at++) {
    const next = bytes[at] === LETTER_A ? bestLayoutAt(bytes, at) : undefined;
    if (next && next.opening === undefined) return bytes.length - start + 1;
  }
  return size;
}

/** There is no checksum. A frame that was cut shows itself by the next one starting within it. */
export function checkBinary(bytes: Buffer, start: number, size: number): Fault | undefined {
  for (let at = start + 1; at < start + size; at++) {
    if (bytes[at] === LETTER_A && opensFrame(bytes, at)) {
      const reason = `expected a frame of ${size} bytes, found the next one at byte ${at - start}`;
      return new Fault('alert2.cut_frame', reason);
    }
  }

  if (bestLayoutAt(bytes.subarray(start, start + size), 0)?.isSound) return undefined;
  const reason = `expected elements that fill a frame of ${size} bytes, found that they overrun it`;
  return new Fault('alert2.frame_length', reason);
}

function opensFrame(bytes: Buffer, at: number): boolean {
  if (/^(ALERT2A|AL22a),/.test(bytes.toString('latin1', at, at + 8))) return true;

  const layout = bestLayoutAt(bytes, at);
  return layout?.isSound === true && OPENING_TYPES.has(layout.opening ?? -1);
}

/** The prefix of a checked frame, and a cursor at its first element. */
export function openFrame(frame: Buffer): { prefix: Prefix; body: ByteReader } {
  const layout = bestLayoutAt(frame, 0);
  const body = new ByteReader('alert2', frame);
  if (layout?.size !== frame.length) {
    throw body.fault('frame_length', 'expected one whole binary frame, found other bytes');
  }

  body.named('prefix', body.latin1(layout.prefix.length));
  body.named('length', readExtensible(body));
  return { prefix: layout.prefix, body };
}

export function buildFrame(prefix: Prefix, ...elements: Buffer[]): Buffer {
  const body = Buffer.concat(elements);
  return Buffer.concat([Buffer.from(prefix), Buffer.from(writeExtensible(body.length)), body]);
}
