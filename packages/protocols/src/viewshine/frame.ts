import { hexOf } from '../bytes/hex.ts';
import { crc16Xmodem } from '../bytes/xmodem.ts';
import { Fault } from '../fault.ts';
import type { FrameFormat } from '../framer.ts';
import { endFault } from '../meters/frame-checks.ts';
import { type ByteOrder, END, MeterReader, START } from '../meters/wire.ts';
import type { Settings } from './settings.ts';

/** Figure 2, bits 3 to 0. */
export const Func = { report: 1, read: 2, readNext: 3, write: 4, upgrade: 6 } as const;

/** The data ids (数据标识) that the conversation itself knows. */
export const Id = {
  register: 0xc001,
  close: 0xc002,
  report: 0xc003,
  baseReading: 0xc021,
  valve: 0xc022,
  key: 0xc023,
  largeBaseReading: 0xc025,
  monthlyFreezes: 0xc031,
  dailyFreezes: 0xc032,
  timedFreezes: 0xc033,
  passThrough: 0xc0f0,
  refreshSensors: 0x1101,
  clock: 0x2000,
  customNumber: 0x2029,
  address: 0x2031,
  freezeInterval: 0x2302,
  prepayment: 0x2306,
  display: 0x2a01,
  log: 0xa100,
  upgrade: 0xd001,
  firmware: 0xd002,
  reportNow: 0xf001,
  modem: 0xf002,
  board: 0xf003,
} as const;

/** 5.7: whichever meter hears it. */
export const ANY_ADDRESS = 'AAAAAAAAAAAA';

/** Figure 1. */
export interface Head {
  address: string;
  /** Of the protocol, in tenths: 30 is V3.0. */
  version: number;
  isUplink: boolean;
  hasMore: boolean;
  isEncrypted: boolean;
  function: number;
  id: number;
  /** MID. A downlink repeats that of the latest uplink. */
  serial: number;
}

export interface Frame extends Head {
  data: Buffer;
}

export const DATA_AT = 15;
const LENGTH_AT = 10;
/** All but the data field. */
const OVERHEAD = 18;
/** The document advises 512. */
const MAX_FRAME_BYTES = 4096;
export const MAX_DATA_BYTES = MAX_FRAME_BYTES - OVERHEAD;

const FROM_METER = 0x80;
const HAS_MORE = 0x40;
const ENCRYPTED = 0x20;
/** What wakes a meter's local port, and so may stand before its frames. */
const WAKE_UP_BYTES = [[0xfe], [0xaa]];

export function parseStation(text: string): string | undefined {
  return /^\d{1,12}$/.test(text) ? text.padStart(12, '0') : undefined;
}

function sizeAt(bytes: Buffer, start: number): number {
  if (bytes[start] !== START) return 0;
  if (start + LENGTH_AT + 2 > bytes.length) return LENGTH_AT + 2;

  const size = bytes.readUInt16LE(start + LENGTH_AT);
  const isThisProtocol = bytes[start + 7] === 0;
  return isThisProtocol && size >= OVERHEAD && size <= MAX_FRAME_BYTES ? size : 0;
}

function checkCrc(order: ByteOrder, bytes: Buffer, start: number, size: number): Fault | undefined {
  const at = start + size - 3;
  const expected = crc16Xmodem(bytes, start, at);
  const found = { little: bytes.readUInt16LE(at), big: bytes.readUInt16BE(at) };
  if (found[order] === expected) return undefined;

  const other = order === 'big' ? 'little' : 'big';
  const advice = found[other] === expected ? `: set \`crcOrder\` to ${other}` : '';
  const reason = `expected ${hexOf(expected, 4)}, found ${hexOf(found[order], 4)} at byte ${size - 3}`;
  return new Fault('viewshine.crc', reason + advice);
}

export function frameFormat({ crcOrder, modemBytes }: Settings): FrameFormat {
  return {
    protocol: 'viewshine',
    fillers: [...WAKE_UP_BYTES, ...modemBytes],
    sizeAt,
    check: (bytes, start, size) =>
      checkCrc(crcOrder, bytes, start, size) ?? endFault('viewshine', bytes, start, size),
  };
}

/** Takes a frame that has passed its check. */
export function readFrame(bytes: Buffer): Frame {
  const reader = new MeterReader('viewshine', 'little', bytes);
  reader.named('start', reader.hex(1));
  const address = reader.named('address', readAddress(reader));
  reader.named('protocol type', reader.u8());
  const version = reader.named('protocol version', reader.u8());
  const control = reader.named('control', reader.u8());
  reader.named('length', reader.uint(2));
  const id = reader.uint(2);
  reader.named('data id', hexOf(id, 4));
  const serial = reader.named('MID', reader.u8());
  const data = reader.named('data', reader.take(bytes.length - OVERHEAD));
  reader.named('CRC', reader.hex(2));
  reader.named('end', reader.hex(1));

  return {
    address,
    version,
    isUplink: (control & FROM_METER) !== 0,
    hasMore: (control & HAS_MORE) !== 0,
    isEncrypted: (control & ENCRYPTED) !== 0,
    function: control & 0x0f,
    id,
    serial,
    data,
  };
}

/** The meter that a payload of CoAP or of a carrier comes from, before its frame is checked. */
export function senderOf(payload: Buffer): string | undefined {
  if (payload.length < OVERHEAD || payload[0] !== START) return undefined;
  return parseStation(hexOf(payload.readUIntLE(1, 6), 12));
}

/** Twelve digits, low byte first. */
export function readAddress(reader: MeterReader): string {
  return hexOf(reader.uint(6), 12);
}

export function buildFrame(head: Head, data: Buffer, { crcOrder }: Settings): Buffer {
  const direction = head.isUplink ? FROM_METER : 0;
  const marks = (head.hasMore ? HAS_MORE : 0) | (head.isEncrypted ? ENCRYPTED : 0);
  const frame = Buffer.allocUnsafe(data.length + OVERHEAD);

  let at = frame.writeUInt8(START);
  at = frame.writeUIntLE(Number.parseInt(head.address, 16), at, 6);
  at = frame.writeUInt8(0, at);
  at = frame.writeUInt8(head.version, at);
  at = frame.writeUInt8(direction | marks | head.function, at);
  at = frame.writeUInt16LE(frame.length, at);
  at = frame.writeUInt16LE(head.id, at);
  at = frame.writeUInt8(head.serial, at);
  at += data.copy(frame, at);

  const crc = crc16Xmodem(frame, 0, at);
  at = crcOrder === 'big' ? frame.writeUInt16BE(crc, at) : frame.writeUInt16LE(crc, at);
  frame.writeUInt8(END, at);
  return frame;
}
