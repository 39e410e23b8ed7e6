import { Fault } from '../fault.ts';
import { type BeidouPacket, beidouSizeAt, isBeidou, readBeidouPackets } from './beidou.ts';
import { COMMAND_START, type CommandText, isCommandText, readCommandText } from './command-text.ts';
import {
  type DataPoint,
  type FilePacket,
  HEAD_SIZE,
  readDataPoint,
  readFilePackets,
  Type,
  withoutPadding,
} from './data-point.ts';
import { endOfObject } from './json.ts';

/** All that a device sends. The first bytes tell the kinds apart, so no topic is needed. */
export type Uplink =
  | { kind: 'data'; devices: DataPoint }
  | { kind: 'file'; packets: [FilePacket, ...FilePacket[]] }
  | { kind: 'beidou'; packets: [BeidouPacket, ...BeidouPacket[]] }
  | { kind: 'reply'; reply: CommandText };

const OPENING_BRACE = 0x7b;
/** What the two bytes of a data point's length can say. It bounds the kinds with no length too. */
const MAX_TEXT_SIZE = 0xffff;

export function readUplink(bytes: Buffer): Uplink {
  if (bytes[0] === Type.file) return { kind: 'file', packets: readFilePackets(bytes) };
  if (isBeidou(bytes)) return { kind: 'beidou', packets: readBeidouPackets(withoutPadding(bytes)) };

  if (bytes.length > HEAD_SIZE + MAX_TEXT_SIZE) {
    const reason = `expected at most ${MAX_TEXT_SIZE} bytes of text, found ${bytes.length}`;
    throw new Fault('geohazard.too_long', reason);
  }
  if (isCommandText(bytes)) return { kind: 'reply', reply: readCommandText(bytes) };

  const isJson = bytes.toString('latin1', 0, 16).trimStart().startsWith('{');
  if (isJson || bytes[0] === Type.live || bytes[0] === Type.timed) {
    return { kind: 'data', devices: readDataPoint(bytes) };
  }
  const expected = 'expected a data point of type 1 to 3, JSON, $cmd= or BD';
  throw new Fault('geohazard.type', `${expected}, found ${bytes.length} other bytes`);
}

/** The uplink, or the reason why the bytes are none. */
export function tryUplink(bytes: Buffer): Uplink | Fault {
  try {
    return readUplink(bytes);
  } catch (error) {
    if (error instanceof Fault) return error;
    throw error;
  }
}

/** The devices that an uplink names. A reply names none. */
export function devicesOf(uplink: Uplink): string[] {
  if (uplink.kind === 'reply') return [];
  if (uplink.kind === 'data') return uplink.devices.map(([device]) => device);
  return uplink.packets.map(({ device }) => device);
}

/** Finds uplinks where no transport has marked their ends: a terminal's line, a capture, a log. */
export function frameSizeAt(bytes: Buffer, start: number, isLast = false): number {
  switch (bytes[start]) {
    case Type.live:
    case Type.timed:
    case Type.file:
      return dataPointSizeAt(bytes, start);
    case OPENING_BRACE:
      return bareJsonSizeAt(bytes, start);
    case COMMAND_START.charCodeAt(0):
      return replySizeAt(bytes, start, isLast);
    default:
      return beidouSizeAt(bytes, start);
  }
}

export function checkFrame(bytes: Buffer, start: number, size: number): Fault | undefined {
  const uplink = tryUplink(bytes.subarray(start, start + size));
  return uplink instanceof Fault ? uplink : undefined;
}

function dataPointSizeAt(bytes: Buffer, start: number): number {
  if (start + HEAD_SIZE >= bytes.length) return HEAD_SIZE + 1;
  if (bytes[start + HEAD_SIZE] !== OPENING_BRACE) return 0;

  const size = HEAD_SIZE + bytes.readUInt16BE(start + 1);
  if (bytes[start] !== Type.file) return size;
  return start + size + 2 > bytes.length ? size + 2 : size + 2 + bytes.readUInt16BE(start + size);
}

/**
 * A device and its first sensor. Without this test, an object inside a damaged data point could
 * pass for a data point of its own.
 */
const BARE_JSON_START = /^\{\s*"(?!sensor_state")[^"]{1,64}"\s*:\s*\{\s*"[A-Z]\d_/;
const BARE_JSON_START_SIZE = 128;

function bareJsonSizeAt(bytes: Buffer, start: number): number {
  const atHand = bytes.subarray(start, start + MAX_TEXT_SIZE);
  const isStart = BARE_JSON_START.test(atHand.toString('latin1', 0, BARE_JSON_START_SIZE));
  if (!isStart && atHand.length >= BARE_JSON_START_SIZE) return 0;

  const end = endOfObject(atHand, 0);
  if (end === 'open') return atHand.length < MAX_TEXT_SIZE ? atHand.length + 1 : 0;
  return isStart && end !== 'none' ? end : 0;
}

/** A reply runs to the end of its line. */
function replySizeAt(bytes: Buffer, start: number, isLast: boolean): number {
  const atHand = bytes.subarray(start, start + MAX_TEXT_SIZE);
  if (!COMMAND_START.startsWith(atHand.toString('latin1', 0, COMMAND_START.length))) return 0;

  const end = atHand.findIndex((byte) => byte < 0x20);
  if (end >= 0) return end;
  if (atHand.length === MAX_TEXT_SIZE) return 0;
  return isLast ? atHand.length : atHand.length + 1;
}
