import { type Micros, SECOND } from '@thalweg/schemas';
import { Fault } from '../fault.ts';
import { MAX_MESSAGE_BYTES, type Peer, type Received } from '../protocol.ts';
import type { BeidouPacket } from './beidou.ts';
import type { FilePacket } from './data-point.ts';
import type { Settings } from './settings.ts';

/** A Beidou terminal at a centre hears many devices. */
const MAX_UNFINISHED = 1000;

interface Unfinished {
  what: string;
  count: number;
  packets: Map<number, Received>;
  size: number;
  deadline: Micros;
}

/**
 * Joins the packets of files and of Beidou messages. The transport confirms each packet on its
 * own, so each is published as it comes, and what is held here is only a copy.
 */
export class Reassembly {
  private readonly unfinished = new Map<string, Unfinished>();
  private heldBytes = 0;
  /** A broker may deliver the last packet of a file again. It must not start another. */
  private lastFile: string | undefined;

  constructor(private readonly peer: Peer<Settings>) {}

  get deadline(): Micros {
    return Math.min(...[...this.unfinished.values()].map(({ deadline }) => deadline));
  }

  /** Table D.3: the packet that completes a file is published with all the others. */
  addFilePacket(packet: FilePacket, message: Received, settings: Settings, now: Micros): void {
    const { device, sensor, at, index, count, fileSize } = packet;
    const key = JSON.stringify([device, sensor, at, count, fileSize]);
    if (count === 1 || key === this.lastFile) {
      this.peer.publish(message);
      return;
    }

    const file = this.unfinished.get(key) ?? begin('a file', count);
    const size = Math.max(fileSize, file.size + message.bytes.length);
    if (size > MAX_MESSAGE_BYTES) {
      const reason = `expected a file of at most ${MAX_MESSAGE_BYTES} bytes, found ${size}`;
      this.peer.reject(new Fault('geohazard.too_long', reason), message);
      return;
    }
    if (!this.hold(key, file, index, message, now + settings.packetWaitS * SECOND)) return;

    if (file.packets.size < count) {
      this.peer.publish(message);
    } else {
      this.peer.publish(joined([...file.packets].sort(([a], [b]) => a - b).map(([, one]) => one)));
      this.lastFile = key;
      this.release(key, file);
    }
  }

  /** Table 4: only the first packet has the time, so each later one is published behind it. */
  addBeidouPacket(packet: BeidouPacket, message: Received, settings: Settings, now: Micros): void {
    const { device, index, count } = packet;
    const deadline = now + settings.packetWaitS * SECOND;
    const open = this.unfinished.get(device);

    if (index === 1) {
      const isRepeat = open?.packets.get(1)?.bytes.equals(message.bytes);
      if (open && !isRepeat) this.giveUp(device, open);
      this.peer.publish(message);
      if (count > 1 && !isRepeat)
        this.hold(device, begin('a message', count), 1, message, deadline);
      return;
    }

    // A packet that differs from the one before of its number belongs to a later message.
    const first = open?.count === count ? open.packets.get(1) : undefined;
    const isOfAnother = open?.packets.get(index)?.bytes.equals(message.bytes) === false;
    if (!open || !first || isOfAnother) {
      if (open) this.giveUp(device, open);
      const reason = `expected packet 1 of ${count}, which has the time, found packet ${index}`;
      this.peer.reject(new Fault('geohazard.no_first_packet', reason), message);
      return;
    }

    this.peer.publish(joined([first, message]));
    this.hold(device, open, index, message, deadline);
    if (open.packets.size === count) this.release(device, open);
  }

  wake(now: Micros): void {
    for (const [key, open] of this.unfinished) {
      if (open.deadline <= now) this.giveUp(key, open);
    }
  }

  end(): void {
    this.wake(Number.POSITIVE_INFINITY);
  }

  private hold(
    key: string,
    open: Unfinished,
    index: number,
    message: Received,
    deadline: Micros,
  ): boolean {
    const growth = message.bytes.length - (open.packets.get(index)?.bytes.length ?? 0);
    const isTooMany = this.unfinished.size >= MAX_UNFINISHED && !this.unfinished.has(key);
    if (isTooMany || !this.peer.hold(this.heldBytes + growth)) {
      const reason = `expected room to hold a packet of ${open.what}, found none`;
      this.peer.reject(new Fault('geohazard.no_room', reason), message);
      return false;
    }

    // A copy, so that a packet does not keep a socket's whole chunk alive.
    open.packets.set(index, { ...message, bytes: Buffer.from(message.bytes) });
    open.size += growth;
    open.deadline = deadline;
    this.heldBytes += growth;
    this.unfinished.set(key, open);
    return true;
  }

  private giveUp(key: string, open: Unfinished): void {
    const reason = `expected ${open.what} of ${open.count} packets, found ${open.packets.size}`;
    this.peer.reject(new Fault('geohazard.incomplete', reason), joined([...open.packets.values()]));
    this.release(key, open);
  }

  private release(key: string, open: Unfinished): void {
    this.unfinished.delete(key);
    this.heldBytes -= open.size;
    this.peer.hold(this.heldBytes);
  }
}

function begin(what: string, count: number): Unfinished {
  return { what, count, packets: new Map(), size: 0, deadline: 0 };
}

function joined(packets: Received[]): Received {
  return { ...(packets[0] as Received), bytes: Buffer.concat(packets.map(({ bytes }) => bytes)) };
}
