import { ByteReader } from '../bytes/reader.ts';
import type { FrameFormat } from '../framer.ts';
import { CONTROL_FORMS } from './control.ts';

/** 4.1.1. */
export const ACK = Buffer.of(6);
export const NAK = Buffer.of(21);

/** Table 5.1.1: the sender's IP address, the data, and a flag. */
const ADDRESS_BYTES = 4;
const MAX_PACKET_BYTES = 1024;
const MAX_DATA_BYTES = MAX_PACKET_BYTES - ADDRESS_BYTES - 1;

/** 5.2 to 5.6. The flag of a clock packet is printed as m, but given the code of &. */
const FLAGS = { more: '*', final: '#', lastSerial: '@', clock: '&', resend: '%' } as const;
export type PacketKind = keyof typeof FLAGS;

const KINDS = new Map(
  Object.entries(FLAGS).map(([kind, flag]) => [flag.charCodeAt(0), kind as PacketKind]),
);

/** 3.1.1: it ends a record. */
export const LINE_FEED = 0x0a;

export interface Packet {
  bytes: Buffer;
  /** Dotted, as the packet gives it. */
  sender: string;
  data: Buffer;
  /** Undefined if no flag came within the longest packet. */
  kind: PacketKind | undefined;
}

export function readPacket(bytes: Buffer): Packet {
  const reader = new ByteReader('slz388', bytes);
  const sender = reader.named('sender', reader.take(ADDRESS_BYTES).join('.'));
  const data = reader.named('data', reader.take(reader.remaining - 1));
  const kind = reader.named('flag', KINDS.get(reader.u8()));
  return { bytes, sender, data, kind };
}

function addressBytes(address: string): Buffer {
  return Buffer.from(address.split('.').map(Number));
}

export function buildPacket(sender: string, kind: PacketKind, data: Buffer | string): Buffer {
  return Buffer.concat([addressBytes(sender), Buffer.from(data), Buffer.from(FLAGS[kind])]);
}

/** 5.1.2: full packets, wherever that cuts a record, and then a final one. */
export function transferPackets(sender: string, data: Buffer): Buffer[] {
  const count = Math.max(Math.ceil(data.length / MAX_DATA_BYTES), 1);
  return Array.from({ length: count }, (_, at) => {
    const part = data.subarray(at * MAX_DATA_BYTES, (at + 1) * MAX_DATA_BYTES);
    return buildPacket(sender, at + 1 < count ? 'more' : 'final', part);
  });
}

/**
 * A packet has no length, and a text may hold the characters of the flags. One of them ends the
 * packet where no text could go on, or where nothing follows, since a sender waits for its reply.
 * In a capture, the reply or the next packet follows instead.
 */
export function packetSizeAt(bytes: Buffer, start: number, listed: readonly number[] = []): number {
  const dataStart = start + ADDRESS_BYTES;
  const end = Math.min(start + MAX_PACKET_BYTES, bytes.length);
  if (dataStart >= end) return ADDRESS_BYTES + 1;

  const sender = addressAt(bytes, start);
  for (let at = dataStart; at < end; at++) {
    // The packet was cut short. Without a list any bytes are an address, and nothing shows that.
    if (listed.length > 0 && listed.includes(addressAt(bytes, at))) return 0;

    const kind = KINDS.get(bytes[at] as number);
    if (!kind) continue;

    const next = addressAt(bytes, at + 1);
    const isLast = at + 1 === bytes.length || isReply(bytes[at + 1] as number);
    const endsHere = isLast || next === sender || listed.includes(next);
    if (endsHere || isWhole(kind, bytes, dataStart, at)) return at + 1 - start;
  }
  return Math.min(end - start + 1, MAX_PACKET_BYTES);
}

/** Four bytes as one number, which is quick to compare. NaN where there are fewer. */
function addressAt(bytes: Buffer, at: number): number {
  return at + ADDRESS_BYTES <= bytes.length ? bytes.readInt32BE(at) : Number.NaN;
}

function isReply(byte: number): boolean {
  return byte === ACK[0] || byte === NAK[0];
}

/** Two times take 47 characters, which leaves room for a line end. */
const MAX_CONTROL_BYTES = 64;

function isWhole(kind: PacketKind, bytes: Buffer, start: number, end: number): boolean {
  if (kind === 'more' || kind === 'final') return end > start && bytes[end - 1] === LINE_FEED;
  if (end - start > MAX_CONTROL_BYTES) return false;
  return CONTROL_FORMS[kind].test(bytes.toString('latin1', start, end));
}

/** A serial or a date, with which every first packet begins. */
const OPENING = /^([A-Z]{2}\d{4}|\d{4}\/\d)/;
const OPENING_BYTES = ADDRESS_BYTES + 6;

function hasOpeningAt(bytes: Buffer, start: number): boolean {
  // This is asked at every byte of junk, and most of it fails here: both forms have a digit third.
  const third = bytes[start + ADDRESS_BYTES + 2] ?? 0;
  if (third < 0x30 || third > 0x39) return false;
  return OPENING.test(bytes.toString('latin1', start + ADDRESS_BYTES, start + OPENING_BYTES));
}

/** Whether a first packet has text in the place of its address, and no opening after it. */
export function isBareText({ bytes }: Packet): boolean {
  return (
    /^[ -~\r\n]{4}/.test(bytes.toString('latin1', 0, ADDRESS_BYTES)) && !hasOpeningAt(bytes, 0)
  );
}

/**
 * Packets, and the two replies. With an address list, a packet begins at one of its addresses.
 * A stranger's first packet is cut out too, so that the link can name it and hang up.
 */
export function packetFormat(senders: readonly string[]): FrameFormat {
  const listed = senders.map((sender) => addressAt(addressBytes(sender), 0));

  /** Bytes that are too few to tell may yet be a packet. */
  function mayOpenPacket(bytes: Buffer, at: number): boolean {
    if (listed.length === 0 || at + OPENING_BYTES > bytes.length) return true;
    return listed.includes(addressAt(bytes, at)) || hasOpeningAt(bytes, at);
  }

  function sizeAt(bytes: Buffer, start: number): number {
    const first = bytes[start] as number;
    if (isReply(first) && !listed.some((address) => address >>> 24 === first)) {
      // Amid junk it is junk too, or each would make a dead letter of the bytes before it.
      return isReply(bytes[start + 1] ?? 0) || mayOpenPacket(bytes, start + 1) ? 1 : 0;
    }
    if (!mayOpenPacket(bytes, start)) return 0;

    const isStranger = listed.length > 0 && !listed.includes(addressAt(bytes, start));
    if (isStranger && start + OPENING_BYTES > bytes.length) return OPENING_BYTES;
    return packetSizeAt(bytes, start, listed);
  }

  return { protocol: 'slz388', fillers: [], sizeAt, check: () => undefined };
}
