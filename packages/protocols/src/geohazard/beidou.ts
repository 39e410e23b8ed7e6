import { hexOf } from '../bytes/hex.ts';
import { nameField } from '../explain.ts';
import { Fault } from '../fault.ts';
import { decipher, encipher } from './beidou-cipher.ts';
import { deviceOf } from './data-point.ts';

/** Table 4: one packet of a short message (北斗短报文). */
export interface BeidouPacket {
  device: string;
  count: number;
  /** From 1. */
  index: number;
  /** What follows the packet numbers: the time, the nodes, the voltage. */
  fields: string[];
}

/** The standard says 72, and its own examples are longer. Beidou-3 carries 1,750 bytes. */
const MAX_PACKET_SIZE = 1750;
/** `*` and two hex digits. */
const CHECK_SIZE = 3;

interface Form {
  start: Buffer;
  checkMark: Buffer;
}

const PLAIN: Form = { start: Buffer.from('BD,'), checkMark: Buffer.from('*') };
const CIPHERED: Form = { start: encipher(PLAIN.start), checkMark: encipher(PLAIN.checkMark) };

const HEAD = /BD,[^,]+,[1-9][1-9],/g;

/** Nothing marks a ciphered packet but its own ciphered start. */
function formAt(bytes: Buffer, start: number): Form | undefined {
  return [PLAIN, CIPHERED].find((form) =>
    form.start.every((byte, index) => (bytes[start + index] ?? byte) === byte),
  );
}

export function isBeidou(bytes: Buffer): boolean {
  return bytes.length >= PLAIN.start.length && formAt(bytes, 0) !== undefined;
}

/** As `FrameFormat.sizeAt`. */
export function beidouSizeAt(bytes: Buffer, start: number): number {
  const form = formAt(bytes, start);
  if (!form) return 0;

  const atHand = bytes.subarray(start, start + MAX_PACKET_SIZE);
  const mark = atHand.indexOf(form.checkMark);
  if (mark >= 0) return mark + CHECK_SIZE;
  return atHand.length < MAX_PACKET_SIZE ? atHand.length + 1 : 0;
}

/** CRC-8/MAXIM. Table 4 calls the check a sum, but only this fits its four examples. */
export function crc8Maxim(bytes: Uint8Array): number {
  let crc = 0;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >>> 1) ^ 0x8c : crc >>> 1;
  }
  return crc;
}

/** Reads one packet, or several that lie end to end. */
export function readBeidouPackets(bytes: Buffer): [BeidouPacket, ...BeidouPacket[]] {
  const size = beidouSizeAt(bytes, 0);
  if (size === 0 || size > bytes.length) {
    throw new Fault('geohazard.beidou', 'expected a packet from BD to * and its check, found less');
  }
  const packet = readPacket(bytes.subarray(0, size));
  const rest = bytes.subarray(size);
  if (rest.length === 0) return [packet];

  // A message is at most a first packet and one other, so the recursion stays shallow.
  if (packet.index === 1 && beidouSizeAt(rest, 0) === rest.length) {
    return [packet, readPacket(rest)];
  }
  throw new Fault('geohazard.length', `expected the packet to end, found ${rest.length} bytes`);
}

function readPacket(wire: Buffer): BeidouPacket {
  const isCiphered = formAt(wire, 0) === CIPHERED;
  if (isCiphered) nameField(wire, 0, wire.length, 'ciphered packet', wire);
  const bytes = isCiphered ? decipher(wire) : wire;

  const checked = bytes.subarray(0, -CHECK_SIZE);
  const expected = hexOf(crc8Maxim(checked), 2);
  const found = bytes.toString('latin1', checked.length + 1).toUpperCase();
  if (found !== expected) {
    const shown = /^\w+$/.test(found) ? found : 'no digits';
    const place = `at byte ${checked.length + 1}`;
    throw new Fault('geohazard.crc', `expected ${expected}, found ${shown} ${place}`);
  }

  // Eight bits would pass one in 256 of the packets that are cut short and run into the next.
  const text = checked.toString('latin1');
  const heads = [...text.matchAll(HEAD)];
  const [, device = '', numbers = '', ...fields] = text.split(',');
  const [count, index] = [Number(numbers[0]), Number(numbers[1])];
  if (heads.length !== 1 || heads[0]?.index !== 0 || index > count) {
    throw new Fault('geohazard.beidou', 'expected one head of BD, device, packet count and number');
  }

  nameFields(bytes, text, index);
  return { device: deviceOf(device), count, index, fields };
}

function nameFields(bytes: Buffer, text: string, index: number): void {
  const names = ['start', 'device', 'packet count and number', ...(index === 1 ? ['time'] : [])];
  let start = 0;
  text.split(',').forEach((field, position) => {
    const name = names[position] ?? (/^[a-z]/i.test(field) ? 'node' : 'voltage');
    nameField(bytes, start, start + field.length + 1, name, field);
    start += field.length + 1;
  });
  nameField(bytes, start, bytes.length, 'check', bytes.toString('latin1', start));
}

export function buildBeidouPacket({ device, count, index, fields }: BeidouPacket): Buffer {
  const text = ['BD', device, `${count}${index}`, ...fields].join(',');
  const check = hexOf(crc8Maxim(Buffer.from(text)), 2).toLowerCase();
  return Buffer.from(`${text}*${check}`);
}
