import type { Micros } from '@thalweg/schemas';
import { hexOf } from '../bytes/hex.ts';
import type { Fault } from '../fault.ts';
import type { FrameFormat } from '../framer.ts';
import {
  type ByteOrder,
  checkSummedFrame,
  closeSummedFrame,
  MeterReader,
  MeterWriter,
  START,
} from '../meters/wire.ts';
import { clockOf } from './clock.ts';
import type { Settings } from './settings.ts';

/** Table A.1: the functions that start an exchange. */
export const Func = { set: 0x01, report: 0x02, query: 0x03, alarm: 0x04 } as const;

/** Table A.1 numbers the replies 51 to 54, and gives no radix. */
export function replyTo(func: number, radix: Settings['replyCodes']): number {
  return func + (radix === 'hex' ? 0x50 : 50);
}

/** Tables 1 and 2: where the length of the data field stands. */
const UPLINK_LENGTH_AT = 24;
const DOWNLINK_LENGTH_AT = 9;
/** MID, sum and 16. */
const TRAILER_BYTES = 4;
/** The fullest report has under 1,700. */
const MAX_DATA_BYTES = 4096;

export const UPLINK_DATA_AT = UPLINK_LENGTH_AT + 2;

/** What both directions have. */
export interface Packet {
  function: number;
  isEncrypted: boolean;
  /** The order of its length fields. */
  order: ByteOrder;
  /** The data field as it travels. */
  data: Buffer;
  /** The message id as four hex digits, in wire order. */
  mid: string;
}

export interface Radio {
  rsrp: number;
  snr: number;
  coverage: number;
  csq: number;
}

export interface Uplink extends Packet {
  station: string;
  radio: Radio;
}

const isDigit = (byte: number): boolean => byte >= 0x30 && byte <= 0x39;

/** The third byte is a digit of the IMEI in an uplink, and the month in a downlink. */
export function isUplinkAt(bytes: Buffer, start = 0): boolean {
  return isDigit(bytes[start + 2] as number);
}

function isHeaderAt(bytes: Buffer, start: number): boolean {
  if (isUplinkAt(bytes, start)) return bytes.subarray(start + 1, start + 16).every(isDigit);
  const [month = 0, flag = 0] = [bytes[start + 2], bytes[start + DOWNLINK_LENGTH_AT - 1]];
  return month >= 1 && month <= 0x12 && flag <= 1;
}

/** The standard gives no byte order, so both are tried, the shorter frame first. */
function frameSizeAt(bytes: Buffer, start: number): number {
  if (bytes[start] !== START) return 0;
  const headerSize = (isUplinkAt(bytes, start) ? UPLINK_LENGTH_AT : DOWNLINK_LENGTH_AT) + 2;
  if (start + headerSize > bytes.length) return headerSize;
  if (!isHeaderAt(bytes, start)) return 0;

  const lengthAt = start + headerSize - 2;
  const [shorter = 0, longer] = [bytes.readUInt16LE(lengthAt), bytes.readUInt16BE(lengthAt)]
    .filter((length) => length <= MAX_DATA_BYTES)
    .map((length) => headerSize + length + TRAILER_BYTES)
    .sort((a, b) => a - b);

  if (longer === undefined || start + shorter > bytes.length) return shorter;
  return checkFrame(bytes, start, shorter) ? longer : shorter;
}

function checkFrame(bytes: Buffer, start: number, size: number): Fault | undefined {
  return checkSummedFrame('gers', bytes, start, size);
}

export const FORMAT: FrameFormat = {
  protocol: 'gers',
  fillers: [],
  sizeAt: frameSizeAt,
  check: checkFrame,
};

/** The order that makes the length field right. Where both do, the inner length decides. */
function lengthOrder(frame: Buffer, lengthAt: number): ByteOrder {
  const size = frame.length - lengthAt - 2 - TRAILER_BYTES;
  if (frame.readUInt16LE(lengthAt) !== size) return 'big';
  const isEither = frame.readUInt16BE(lengthAt) === size;
  return isEither && frame.readUInt16BE(lengthAt + 2) === size - 2 ? 'big' : 'little';
}

export function valueOrder(order: ByteOrder, { byteOrder }: Settings): ByteOrder {
  return byteOrder === 'auto' ? order : byteOrder;
}

export function imeiOf(frame: Buffer): string {
  return frame.toString('latin1', 1, 16);
}

/** Table 1. */
export function readUplink(frame: Buffer, settings: Settings): Uplink {
  const order = lengthOrder(frame, UPLINK_LENGTH_AT);
  const reader = new MeterReader('gers', valueOrder(order, settings), frame);
  reader.named('start', reader.hex(1));

  return {
    station: reader.named('IMEI', reader.latin1(15)),
    function: readFunction(reader),
    radio: {
      rsrp: reader.named('RSRP', reader.int(2)),
      snr: reader.named('SNR', reader.int(2)),
      coverage: reader.named('coverage level', reader.u8()),
      csq: reader.named('CSQ', reader.u8()),
    },
    ...readRest(reader, order),
  };
}

/** Table 2. */
export function readDownlink(frame: Buffer, settings: Settings): Packet & { time: Micros } {
  const order = lengthOrder(frame, DOWNLINK_LENGTH_AT);
  const reader = new MeterReader('gers', order, frame, 1);
  return {
    time: clockOf(settings).read(reader),
    function: readFunction(reader),
    ...readRest(reader, order),
  };
}

function readFunction(reader: MeterReader): number {
  const func = reader.u8();
  reader.named('function', hexOf(func, 2));
  return func;
}

function readRest(reader: MeterReader, order: ByteOrder): Omit<Packet, 'function'> {
  const isEncrypted = reader.named('encrypted', reader.u8() !== 0);
  reader.skip(2);
  const size = reader.named('data length', reader.remaining - TRAILER_BYTES);
  const data = reader.named('data', reader.take(size));
  const mid = reader.named('MID', reader.hex(2));
  reader.named('checksum', reader.hex(1));
  reader.named('end', reader.hex(1));
  return { isEncrypted, order, data, mid };
}

export function buildUplink(uplink: Uplink, settings: Settings): Buffer {
  const { rsrp, snr, coverage, csq } = uplink.radio;
  const head = new MeterWriter(valueOrder(uplink.order, settings));
  head.u8(START).text(15, uplink.station).u8(uplink.function);
  head.int(2, rsrp).int(2, snr).u8(coverage).u8(csq);
  return withRest(head, uplink);
}

/** Every downlink sets the meter's clock to `now`. */
export function buildDownlink(packet: Packet, settings: Settings, now: Micros): Buffer {
  const head = new MeterWriter(packet.order).u8(START);
  clockOf(settings).write(head, now);
  return withRest(head.u8(packet.function), packet);
}

function withRest(head: MeterWriter, { isEncrypted, order, data, mid }: Packet): Buffer {
  const frame = new MeterWriter(order).bytes(head.toBytes()).u8(Number(isEncrypted));
  return closeSummedFrame(frame.uint(2, data.length).bytes(data).hex(mid).toBytes());
}
