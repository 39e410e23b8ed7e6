import type { ByteRange } from '@thalweg/schemas';
import { crc16Modbus } from '../bytes/crc.ts';
import { hexOf, toHex } from '../bytes/hex.ts';
import { ByteReader } from '../bytes/reader.ts';
import { SECRET } from '../explain.ts';
import { Fault } from '../fault.ts';
import { type Carrier, Control, type Frame, type FrameFields, type Packet } from './frame.ts';
import { describeFunction } from './functions.ts';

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
/** Each direction has the receiver's address first. */
const ADDRESSES = { up: { centre: 0, station: 1 }, down: { station: 0, centre: 5 } };
const DOWNLINK = 0x8000;
const MAX_BODY_BYTES = 0xfff;

const DOWNLINK_ENDS: number[] = [Control.ENQ, Control.ACK, Control.NAK, Control.EOT, Control.ESC];

/** Some stations send one 7E too many. */
export const STRAY_START_MARK = [0x7e];

function layoutAt(bytes: Buffer, start: number): Layout {
  return bytes[start] === Control.SOH ? ASCII : HEX;
}

/** One byte of a field, or NaN where ASCII has something other than two hex digits. */
function byteAt(bytes: Buffer, at: number, layout: Layout): number {
  return layout === HEX ? (bytes[at] as number) : spelledByteAt(bytes, at);
}

function spelledByteAt(bytes: Buffer, at: number): number {
  const digits = bytes.toString('latin1', at, at + 2);
  return /^[0-9a-f]{2}$/i.test(digits) ? Number.parseInt(digits, 16) : Number.NaN;
}

/** Two bytes of a field, the high one first. */
function wordAt(bytes: Buffer, at: number, layout: Layout): number {
  return byteAt(bytes, at, layout) * 256 + byteAt(bytes, at + layout.width, layout);
}

/** Where a field of the header stands in its frame. */
function placeOf(field: number, layout: Layout): number {
  return layout.mark + field * layout.width;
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
  const length = wordAt(bytes, start + placeOf(FIELD.length, layout), layout) & ~DOWNLINK;
  const isHeader =
    (bodyMark === Control.STX || bodyMark === Control.SYN) && length <= MAX_BODY_BYTES;
  return isHeader ? layout.header + length + layout.trailer : 0;
}

export type Crc16 = (bytes: Uint8Array, start: number, end: number) => number;

/** The frame of 6.4 and 6.5, which SL/T 812.1 calls format I. */
export class Framing implements Carrier {
  readonly hasEndMarks = true;
  readonly hasPassword = true;
  readonly takesCommands = true;

  constructor(
    /** The prefix of its faults' codes. */
    readonly protocol: string,
    /** It covers everything before it, and is sent high byte first. */
    private readonly crc: Crc16,
    private readonly uplinkEnds: readonly number[],
  ) {}

  sizeAt(bytes: Buffer, start: number): number {
    return frameSizeAt(bytes, start);
  }

  check(bytes: Buffer, start: number, size: number): Fault | undefined {
    const layout = layoutAt(bytes, start);
    const endMarkAt = size - layout.trailer;
    const crcAt = endMarkAt + 1;

    const expected = this.crc(bytes, start, start + crcAt);
    const found = wordAt(bytes, start + crcAt, layout);
    if (found !== expected) return this.mismatch('crc', [expected], found, 4, crcAt);

    const end = bytes[start + endMarkAt] as number;
    const length = wordAt(bytes, start + placeOf(FIELD.length, layout), layout);
    const ends = length & DOWNLINK ? DOWNLINK_ENDS : this.uplinkEnds;
    return ends.includes(end) ? undefined : this.mismatch('end_mark', ends, end, 2, endMarkAt);
  }

  hasCrcOf(bytes: Buffer, start: number, size: number): boolean {
    const layout = layoutAt(bytes, start);
    const crcAt = start + size - layout.trailer + 1;
    return this.crc(bytes, start, crcAt) === wordAt(bytes, crcAt, layout);
  }

  /** Reads a frame that has passed `check`. Pass `station` where it is already known. */
  read(bytes: Buffer, station?: string): Frame {
    const layout = layoutAt(bytes, 0);
    const isUplink = (wordAt(bytes, placeOf(FIELD.length, layout), layout) & DOWNLINK) === 0;
    const places = isUplink ? ADDRESSES.up : ADDRESSES.down;
    const bodyEnd = bytes.length - layout.trailer;
    const hasPacket = bytes[layout.header - 1] === Control.SYN;

    return {
      carrier: this,
      encoding: layout === HEX ? 'hex' : 'ascii',
      isUplink,
      centre: byteAt(bytes, placeOf(places.centre, layout), layout),
      station: station ?? stationAt(bytes, placeOf(places.station, layout), layout),
      password: wordAt(bytes, placeOf(FIELD.password, layout), layout),
      function: byteAt(bytes, placeOf(FIELD.function, layout), layout),
      packet: hasPacket ? packetOf(bytes, layout) : undefined,
      end: bytes[bodyEnd] as number,
      bytes,
      bodyStart: hasPacket ? Math.min(layout.header + 3 * layout.width, bodyEnd) : layout.header,
      bodyEnd,
    };
  }

  build(fields: FrameFields, body: Buffer): Buffer {
    const { isUplink, station, packet } = fields;
    const layout = fields.encoding === 'hex' ? HEX : ASCII;
    const { mark, width, header, trailer } = layout;
    const places = isUplink ? ADDRESSES.up : ADDRESSES.down;

    const length = (packet ? 3 * width : 0) + body.length;
    if (length > MAX_BODY_BYTES) {
      const reason = `expected at most ${MAX_BODY_BYTES} bytes, found ${length}`;
      throw new Fault(`${this.protocol}.too_long`, reason);
    }

    const bytes = Buffer.allocUnsafe(header + length + trailer);
    const put = (at: number, size: number, value: number): void => {
      if (layout === HEX) bytes.writeUIntBE(value, at, size);
      else bytes.write(hexOf(value, 2 * size), at, 'latin1');
    };

    bytes[0] = bytes[mark - 1] = layout === HEX ? 0x7e : Control.SOH;
    put(placeOf(places.centre, layout), 1, fields.centre);
    put(placeOf(places.station, layout), 5, Number.parseInt(station, 16));
    put(placeOf(FIELD.password, layout), 2, fields.password);
    put(placeOf(FIELD.function, layout), 1, fields.function);
    put(placeOf(FIELD.length, layout), 2, isUplink ? length : length | DOWNLINK);
    bytes[header - 1] = packet ? Control.SYN : Control.STX;
    if (packet) put(header, 3, packet.total * 0x1000 + packet.index);

    const endMarkAt = header + length;
    bytes.set(body, endMarkAt - body.length);
    bytes[endMarkAt] = fields.end;
    put(endMarkAt + 1, 2, this.crc(bytes, 0, endMarkAt + 1));
    return bytes;
  }

  /** The password, and the CRC, from which 16 bits of password follow at once. */
  secrets(frame: Frame, isBodySecret: boolean): ByteRange[] {
    const layout = layoutAt(frame.bytes, 0);
    const from = isBodySecret ? frame.bodyStart : frame.bodyEnd + 1;
    return [
      { offset: placeOf(FIELD.password, layout), length: 2 * layout.width },
      { offset: from, length: frame.bytes.length - from },
    ];
  }

  nameFields(frame: Frame): void {
    const { bytes, packet, bodyEnd } = frame;
    const { mark, width, header, trailer } = layoutAt(bytes, 0);

    const head = new ByteReader(this.protocol, bytes);
    nameNext(head, mark, 'start mark', frame.encoding);
    nameNext(head, width, 'centre', frame.centre);
    nameNext(head, 5 * width, 'station', frame.station);
    nameNext(head, 2 * width, 'password', SECRET);
    nameNext(head, width, 'function', describeFunction(frame.function));
    nameNext(head, 2 * width, 'direction and length', `uplink, ${bodyEnd - header} bytes`);
    nameNext(head, 1, 'body mark', packet ? 'SYN' : 'STX');
    nameNext(head, frame.bodyStart - header, 'packet', `${packet?.index} of ${packet?.total}`);

    const tail = new ByteReader(this.protocol, bytes, bodyEnd);
    const [endMark] = Object.entries(Control).find(([, byte]) => byte === frame.end) ?? [];
    nameNext(tail, 1, 'end mark', endMark);
    nameNext(tail, trailer - 1, 'CRC', SECRET);
  }

  private mismatch(
    cause: string,
    expected: readonly number[],
    found: number,
    digits: number,
    at: number,
  ): Fault {
    const names = expected.map((value) => hexOf(value, digits)).join(' or ');
    const reason = `expected ${names}, found ${hexOf(found, digits)} at byte ${at}`;
    return new Fault(`${this.protocol}.${cause}`, reason);
  }
}

/** Names the next bytes, whose value has been read already. */
export function nameNext(reader: ByteReader, size: number, name: string, value: unknown): void {
  reader.skip(size);
  reader.named(name, value);
}

function stationAt(bytes: Buffer, at: number, layout: Layout): string {
  if (layout === HEX) return toHex(bytes, at, at + 5);
  return bytes.toString('latin1', at, at + 10).toUpperCase();
}

/** Twelve bits of total, then twelve of index. A frame too short for them is packet 0 of 0. */
function packetOf(bytes: Buffer, layout: Layout): Packet {
  const { header, width, trailer } = layout;
  if (bytes.length < header + 3 * width + trailer) return { total: 0, index: 0 };

  const counter = wordAt(bytes, header, layout) * 256 + byteAt(bytes, header + 2 * width, layout);
  return { total: counter >> 12, index: counter & 0xfff };
}

/** Its CRC is that of Modbus (H.3.2). */
export const SL651_FRAMING = new Framing('sl651', crc16Modbus, [Control.ETX, Control.ETB]);
