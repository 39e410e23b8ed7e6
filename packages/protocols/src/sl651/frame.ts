import type { ByteRange } from '@thalweg/schemas';
import { crc16Modbus } from '../bytes/crc.ts';
import { hexOf, toHex } from '../bytes/hex.ts';
import { Fault } from '../fault.ts';

/** Table 10. */
export const Control = {
  SOH: 0x01,
  STX: 0x02,
  ETX: 0x03,
  EOT: 0x04,
  ENQ: 0x05,
  ACK: 0x06,
  NAK: 0x15,
  SYN: 0x16,
  ETB: 0x17,
  ESC: 0x1b,
} as const;

export type Encoding = 'hex' | 'ascii';

/** The part of a header that says who talks to whom. */
export interface Address {
  encoding: Encoding;
  centre: number;
  /** Ten hex digits: real addresses are not BCD, whatever 6.2.3.2 says. */
  station: string;
  password: number;
}

/** Tables 18 and 22: the place of a frame in a message of several packets (mode M3). */
export interface Packet {
  total: number;
  index: number;
}

export interface FrameFields extends Address {
  isUplink: boolean;
  function: number;
  packet?: Packet | undefined;
  end: number;
}

export interface Frame extends FrameFields {
  bytes: Buffer;
  bodyStart: number;
  bodyEnd: number;
}

/**
 * Tables 16 to 23. Both encodings have the same fields between the start mark and STX or SYN:
 * HEX/BCD as 11 bytes, ASCII as 22 hex digits.
 */
interface Layout {
  mark: number;
  /** Characters on the wire for each byte of a field. */
  width: number;
  /** The size of the header, up to and including STX or SYN. */
  header: number;
  /** The end mark and the CRC. */
  trailer: number;
}

const HEX: Layout = { mark: 2, width: 1, header: 14, trailer: 3 };
const ASCII: Layout = { mark: 1, width: 2, header: 24, trailer: 5 };
const FIELD = { password: 6, function: 8, length: 9 };
const DOWNLINK = 0x8000;
export const MAX_BODY_BYTES = 0xfff;

const UPLINK_ENDS: number[] = [Control.ETX, Control.ETB];
const DOWNLINK_ENDS: number[] = [Control.ENQ, Control.ACK, Control.NAK, Control.EOT, Control.ESC];

function layoutAt(bytes: Buffer, start: number): Layout {
  return bytes[start] === Control.SOH ? ASCII : HEX;
}

/** A big-endian number of `size` bytes, or NaN where ASCII has something other than hex digits. */
function numberAt(bytes: Buffer, at: number, size: number, layout: Layout): number {
  if (layout === ASCII)
    return Number(`0x${bytes.toString('latin1', at, at + size * 2).replace(/\s/g, '?')}`);

  let value = 0;
  for (let index = 0; index < size; index++) value = value * 256 + (bytes[at + index] as number);
  return value;
}

function field(bytes: Buffer, start: number, offset: number, size: number): number {
  const layout = layoutAt(bytes, start);
  return numberAt(bytes, start + layout.mark + offset * layout.width, size, layout);
}

/** Nothing is escaped, and a CRC can end in 7E, so only the header tells a frame's start. */
export function frameSizeAt(bytes: Buffer, start: number): number {
  const layout = layoutAt(bytes, start);
  if (layout === HEX && (bytes[start] !== 0x7e || (bytes[start + 1] ?? 0x7e) !== 0x7e)) return 0;
  if (layout === ASCII && !/^[0-9a-f]*$/i.test(bytes.toString('latin1', start + 1, start + 23))) {
    return 0;
  }
  if (bytes.length - start < layout.header) return layout.header;

  const bodyMark = bytes[start + layout.header - 1];
  const length = field(bytes, start, FIELD.length, 2) & ~DOWNLINK;
  const isHeader =
    (bodyMark === Control.STX || bodyMark === Control.SYN) && length <= MAX_BODY_BYTES;
  return isHeader ? layout.header + length + layout.trailer : 0;
}

/** The CRC is that of Modbus (H.3.2) over everything before it, sent high byte first. */
export function checkFrame(bytes: Buffer, start: number, size: number): Fault | undefined {
  const layout = layoutAt(bytes, start);
  const endMarkAt = size - layout.trailer;
  const crcAt = endMarkAt + 1;

  const expected = crc16Modbus(bytes, start, start + crcAt);
  const found = numberAt(bytes, start + crcAt, 2, layout);
  if (found !== expected) {
    const reason = `expected ${hexOf(expected, 4)}, found ${hexOf(found, 4)} at byte ${crcAt}`;
    return new Fault('sl651.crc', reason);
  }

  const end = bytes[start + endMarkAt] as number;
  const ends = field(bytes, start, FIELD.length, 2) & DOWNLINK ? DOWNLINK_ENDS : UPLINK_ENDS;
  if (!ends.includes(end)) {
    const names = ends.map((mark) => hexOf(mark, 2)).join(' or ');
    return new Fault(
      'sl651.end_mark',
      `expected ${names}, found ${hexOf(end, 2)} at byte ${endMarkAt}`,
    );
  }
  return undefined;
}

/** Reads a frame that has passed `checkFrame`. Pass `station` where it is already known. */
export function readFrame(bytes: Buffer, station?: string): Frame {
  const layout = layoutAt(bytes, 0);
  const isUplink = (field(bytes, 0, FIELD.length, 2) & DOWNLINK) === 0;
  const bodyEnd = bytes.length - layout.trailer;

  let bodyStart = layout.header;
  let packet: Packet | undefined;
  if (bytes[layout.header - 1] === Control.SYN) {
    const hasCounter = bodyEnd - bodyStart >= 3 * layout.width;
    const counter = hasCounter ? numberAt(bytes, bodyStart, 3, layout) : 0;
    packet = { total: counter >> 12, index: counter & 0xfff };
    bodyStart = Math.min(bodyStart + 3 * layout.width, bodyEnd);
  }

  return {
    encoding: layout === HEX ? 'hex' : 'ascii',
    isUplink,
    centre: field(bytes, 0, isUplink ? 0 : 5, 1),
    station: station ?? stationAt(bytes, layout.mark + (isUplink ? layout.width : 0), layout),
    password: field(bytes, 0, FIELD.password, 2),
    function: field(bytes, 0, FIELD.function, 1),
    packet,
    end: bytes[bodyEnd] as number,
    bytes,
    bodyStart,
    bodyEnd,
  };
}

function stationAt(bytes: Buffer, at: number, layout: Layout): string {
  if (layout === HEX) return toHex(bytes, at, at + 5);
  return bytes.toString('latin1', at, at + 10).toUpperCase();
}

export function bodyOf(frame: Frame): Buffer {
  return frame.bytes.subarray(frame.bodyStart, frame.bodyEnd);
}

export function buildFrame(fields: FrameFields, body: Buffer): Buffer {
  const { encoding, isUplink, station, packet } = fields;
  const onWire = (digits: string): Buffer =>
    Buffer.from(digits, encoding === 'hex' ? 'hex' : 'latin1');

  const counter = onWire(packet ? hexOf(packet.total, 3) + hexOf(packet.index, 3) : '');
  const length = counter.length + body.length;
  if (length > MAX_BODY_BYTES) {
    throw new Fault('sl651.too_long', `expected at most ${MAX_BODY_BYTES} bytes, found ${length}`);
  }

  const centre = hexOf(fields.centre, 2);
  const header =
    (isUplink ? centre + station : station + centre) +
    hexOf(fields.password, 4) +
    hexOf(fields.function, 2) +
    hexOf(isUplink ? length : length | DOWNLINK, 4);

  const checked = Buffer.concat([
    encoding === 'hex' ? Buffer.of(0x7e, 0x7e) : Buffer.of(Control.SOH),
    onWire(header),
    Buffer.of(packet ? Control.SYN : Control.STX),
    counter,
    body,
    Buffer.of(fields.end),
  ]);
  return Buffer.concat([checked, onWire(hexOf(crc16Modbus(checked), 4))]);
}

/**
 * The password, and the CRC, from which 16 bits of password follow at once.
 * `offset` is where the frame stands in its message.
 */
export function frameSecrets(frame: Frame, offset: number, isBodySecret: boolean): ByteRange[] {
  const { mark, width } = layoutAt(frame.bytes, 0);
  const from = isBodySecret ? frame.bodyStart : frame.bodyEnd + 1;
  return [
    { offset: offset + mark + FIELD.password * width, length: 2 * width },
    { offset: offset + from, length: frame.bytes.length - from },
  ];
}
