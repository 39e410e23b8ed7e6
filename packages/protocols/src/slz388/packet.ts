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

const KINDS = new Map(Object.entries(FLAGS).map(([kind, flag]) => [flag as string, kind]));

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
  const kind = reader.named('flag', KINDS.get(reader.latin1(1)) as PacketKind | undefined);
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
export function packetSizeAt(bytes: Buffer, start: number, others: readonly Buffer[] = []): number {
  const dataStart = start + ADDRESS_BYTES;
  if (dataStart >= bytes.length) return ADDRESS_BYTES + 1;

  // The address of a next packet may lie just past the longest one.
  const ahead = bytes.subarray(dataStart, start + MAX_PACKET_BYTES + ADDRESS_BYTES);
  const starts = [bytes.subarray(start, dataStart), ...others].map((next) => ahead.indexOf(next));
  const nextPacket = Math.min(...starts.filter((at) => at >= 0));
  const text = ahead.toString('latin1', 0, Math.min(nextPacket, MAX_DATA_BYTES + 1));

  for (const { 0: flag, index } of text.matchAll(/[*#@&%]/g)) {
    const following = ahead[index + 1];
    const isFollowedByText = following !== undefined && !isReply(following);
    if (!isFollowedByText || index + 1 === nextPacket || isWhole(text.slice(0, index), flag)) {
      return ADDRESS_BYTES + index + 1;
    }
  }
  if (text.length > MAX_DATA_BYTES) return MAX_PACKET_BYTES;
  return Number.isFinite(nextPacket) ? 0 : ADDRESS_BYTES + ahead.length + 1;
}

function isReply(byte: number): boolean {
  return byte === ACK[0] || byte === NAK[0];
}

function isWhole(data: string, flag: string): boolean {
  const kind = KINDS.get(flag) as PacketKind;
  return kind === 'more' || kind === 'final' ? data.endsWith('\n') : CONTROL_FORMS[kind].test(data);
}

/** A serial or a date, with which every first packet begins. */
const OPENING = /^([A-Z]{2}\d{4}|\d{4}\/\d)/;
const OPENING_BYTES = ADDRESS_BYTES + 6;

/** Whether a first packet has text in the place of its address, and no opening after it. */
export function isBareText({ bytes }: Packet): boolean {
  const text = bytes.toString('latin1', 0, OPENING_BYTES);
  return /^[ -~\r\n]{4}/.test(text) && !OPENING.test(text.slice(ADDRESS_BYTES));
}

/**
 * Packets, and the two replies. With an address list, a packet begins at one of its addresses.
 * A stranger's first packet is cut out too, so that the link can name it and hang up.
 */
export function packetFormat(senders: readonly string[]): FrameFormat {
  const listed = senders.map(addressBytes);

  function sizeAt(bytes: Buffer, start: number): number {
    const first = bytes[start] as number;
    if (isReply(first) && !listed.some((address) => address[0] === first)) return 1;

    const sender = bytes.subarray(start, start + ADDRESS_BYTES);
    if (listed.length > 0 && !listed.some((address) => address.equals(sender))) {
      if (start + OPENING_BYTES > bytes.length) return OPENING_BYTES;
      const opening = bytes.toString('latin1', start + ADDRESS_BYTES, start + OPENING_BYTES);
      if (!OPENING.test(opening)) return 0;
    }
    return packetSizeAt(bytes, start, listed);
  }

  return { protocol: 'slz388', fillers: [], sizeAt, check: () => undefined };
}
