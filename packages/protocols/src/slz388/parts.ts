// A raw message becomes one event, and an event must fit a topic's record of 8 MiB. Two bytes of
// the A form can make a series of some 70, so a long transfer is stored as several messages.
import { Fault } from '../fault.ts';
import { buildPacket, LINE_FEED, type Packet, type PacketKind } from './packet.ts';

/** A part that has this much data ends with the next record to end. */
const FULL_BYTES = 32 * 1024;
/** It leaves 256 bytes of the event for each series of the densest text. */
const MAX_BYTES = 64 * 1024;

function dataBytesOf(packets: readonly Packet[]): number {
  return packets.reduce((sum, { data }) => sum + data.length, 0);
}

function packetOf(sender: string, kind: PacketKind, data: Buffer): Packet {
  return { bytes: buildPacket(sender, kind, data), sender, data, kind };
}

/**
 * A transfer as shorter ones of whole records. Records span packets (5.1.1), so the packet in
 * which a part ends becomes two. All others stay as they came.
 */
export function partsOf(transfer: readonly Packet[]): Packet[][] | Fault {
  const parts: Packet[][] = [];
  let part: Packet[] = [];
  let size = 0;

  for (const packet of transfer) {
    const { sender, kind, data } = packet;
    const end = kind === 'more' && size >= FULL_BYTES ? data.indexOf(LINE_FEED) + 1 : 0;
    if (end === 0) {
      part.push(packet);
      size += data.length;
    } else {
      parts.push([...part, packetOf(sender, 'final', data.subarray(0, end))]);
      size = data.length - end;
      part = size > 0 ? [packetOf(sender, 'more', data.subarray(end))] : [];
    }
  }
  if (size > 0) parts.push(part);

  if (parts.every((packets) => dataBytesOf(packets) <= MAX_BYTES)) return parts;
  return new Fault('slz388.too_large', 'expected records of at most 30 KiB, found a longer one');
}
