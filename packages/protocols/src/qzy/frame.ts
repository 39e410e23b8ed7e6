import { crc16Modbus } from '../bytes/crc.ts';
import { hexOf, toHex } from '../bytes/hex.ts';
import { ByteReader } from '../bytes/reader.ts';
import { crc16Xmodem } from '../bytes/xmodem.ts';
import { Fault } from '../fault.ts';
import type { FrameFormat } from '../framer.ts';
import { endFault } from '../meters/frame-checks.ts';
import { type ByteOrder, END, MeterWriter, START } from '../meters/wire.ts';
import { Func, isHistory, isReport } from './functions.ts';
import { split } from './seal.ts';
import type { Settings } from './settings.ts';

export type Framing = Pick<Settings, 'lengthOrder' | 'crc' | 'crcOrder'>;

/** 5.2. */
export interface Head {
  function: number;
  isUplink: boolean;
  isEncrypted: boolean;
  isResponse: boolean;
  /** The meter, or the modem (DTU) that serves it. */
  address: string;
  /** 5.4: the date and eight digits. A response repeats it. */
  messageId: string;
}

export interface Frame extends Head {
  /** The data field: content, key version and MAC. */
  data: Buffer;
}

export const DATA_AT = 25;
export const METER_NUMBER_BYTES = 9;
const DATA_LENGTH_AT = 23;
/** All but the data field. */
const OVERHEAD = 28;
const FROM_METER = 0x80;
const ENCRYPTED = 0x40;

const CRCS = { modbus: crc16Modbus, xmodem: crc16Xmodem };

/** 5.3. The check digits are not tested: older meters are exempt from them. */
export function parseStation(text: string): string | undefined {
  return /^\d{1,18}$/.test(text) ? text.padStart(18, '0') : undefined;
}

function wordAt(bytes: Buffer, at: number, order: ByteOrder): number {
  return order === 'big' ? bytes.readUInt16BE(at) : bytes.readUInt16LE(at);
}

/** The two lengths differ by 28, which holds in one byte order at most. 0 if not in this one. */
function sizeIn(order: ByteOrder, bytes: Buffer, start: number): number {
  const size = wordAt(bytes, start + 1, order);
  return size === wordAt(bytes, start + DATA_LENGTH_AT, order) + OVERHEAD ? size : 0;
}

function sizeAt(bytes: Buffer, start: number): number {
  if (bytes[start] !== START) return 0;
  // 5.5: every function begins with 50.
  if ((bytes[start + 3] ?? 0x50) !== 0x50) return 0;
  if (start + DATA_AT > bytes.length) return DATA_AT;
  return sizeIn('little', bytes, start) || sizeIn('big', bytes, start);
}

function checkCrc(framing: Framing, bytes: Buffer, start: number, size: number): Fault | undefined {
  const at = start + size - 3;
  const expected = CRCS[framing.crc](bytes, start, at);
  const found = wordAt(bytes, at, framing.crcOrder);
  if (found === expected) return undefined;

  let reason = `expected ${hexOf(expected, 4)}, found ${hexOf(found, 4)} at byte ${size - 3}`;
  for (const [name, crc] of Object.entries(CRCS)) {
    for (const order of ['little', 'big'] as const) {
      if (crc(bytes, start, at) !== wordAt(bytes, at, order)) continue;
      reason += `: set \`crc\` to ${name} and \`crcOrder\` to ${order}`;
    }
  }
  return new Fault('qzy.crc', reason);
}

function checkLengths({ lengthOrder }: Framing, bytes: Buffer, start: number): Fault | undefined {
  if (sizeIn(lengthOrder, bytes, start) > 0) return undefined;
  const other = lengthOrder === 'big' ? 'little' : 'big';
  const reason = `expected ${lengthOrder}-endian lengths, found ${other}-endian ones`;
  return new Fault('qzy.length_order', `${reason}: set \`lengthOrder\` to ${other}`);
}

export function frameFormat(settings: Settings): FrameFormat {
  return {
    protocol: 'qzy',
    fillers: settings.modemBytes,
    sizeAt,
    check: (bytes, start, size) =>
      checkLengths(settings, bytes, start) ??
      endFault('qzy', bytes, start, size) ??
      checkCrc(settings, bytes, start, size),
  };
}

/**
 * The direction is bit 7 in 5.2, bit 0 in the tables, and wrong in 6.1.2. So the function
 * decides, except for back-fill, which either side may start.
 */
function isFromMeter(func: number, isResponse: boolean, direction: number): boolean {
  if (isHistory(func)) return isResponse || (direction & (FROM_METER | 1)) !== 0;
  const meterStarts = func === Func.register || isReport(func) || func === Func.intervalReport;
  return meterStarts !== isResponse;
}

/** Takes a frame that has passed its check. */
export function readFrame(bytes: Buffer): Frame {
  const reader = new ByteReader('qzy', bytes);
  reader.named('start', reader.hex(1));
  reader.skip(2);
  reader.named('length', bytes.length);
  const func = Number.parseInt(reader.named('function', reader.hex(2)), 16);
  const direction = reader.named('direction', reader.u8());
  const isResponse = reader.named('is a response', reader.u8() !== 0);
  const address = reader.named('address', reader.hex(METER_NUMBER_BYTES));
  const messageId = reader.named('message id', reader.hex(7));
  reader.skip(2);
  const size = reader.named('data length', bytes.length - OVERHEAD);
  const data = reader.named('data', reader.take(size));
  reader.named('CRC', reader.hex(2));
  reader.named('end', reader.hex(1));

  const isUplink = isFromMeter(func, isResponse, direction);
  const isEncrypted = (direction & ENCRYPTED) !== 0;
  return { function: func, isUplink, isEncrypted, isResponse, address, messageId, data };
}

export function buildFrame(head: Head, data: Buffer, framing: Framing): Buffer {
  const covered = new MeterWriter(framing.lengthOrder)
    .u8(START)
    .uint(2, data.length + OVERHEAD)
    .hex(hexOf(head.function, 4))
    .u8((head.isUplink ? FROM_METER : 0) | (head.isEncrypted ? ENCRYPTED : 0))
    .u8(Number(head.isResponse))
    .hex(head.address)
    .hex(head.messageId)
    .uint(2, data.length)
    .bytes(data)
    .toBytes();

  const crc = CRCS[framing.crc](covered);
  return new MeterWriter(framing.crcOrder).bytes(covered).uint(2, crc).u8(END).toBytes();
}

/** Back-fill has no response code (6.3.3), so only a reply too short for it can be a refusal. */
export function hasResponseCode(head: Head, content: Buffer): boolean {
  return head.isResponse && (!isHistory(head.function) || content.length < 23);
}

/** The meter that plain content is about. Behind a modem it is not the frame's address. */
export function meterOf(head: Head, content: Buffer): string | undefined {
  const at = hasResponseCode(head, content) ? 2 : 0;
  const end = at + METER_NUMBER_BYTES;
  return end <= content.length ? toHex(content, at, end) : undefined;
}

/** The meter that a payload of CoAP or of a carrier comes from, before its frame is checked. */
export function senderOf(payload: Buffer): string | undefined {
  const size = sizeAt(payload, 0);
  if (size < OVERHEAD || size > payload.length) return undefined;

  const frame = readFrame(payload.subarray(0, size));
  const content = frame.isEncrypted ? undefined : split(frame.data)?.content;
  return parseStation((content && meterOf(frame, content)) ?? frame.address);
}
