import type { Micros } from '@thalweg/schemas';
import { Fault } from '../fault.ts';
import { MAX_MESSAGE_BYTES, type Peer } from '../protocol.ts';
import { Assembly, messageOf } from './assembly.ts';
import { confirm, readHead } from './confirmation.ts';
import type { Sender } from './dialect.ts';
import { Control, type Frame, type Packet } from './frame.ts';

/** A relay can carry several stations' messages at once. */
const MAX_OPEN_MESSAGES = 16;

interface Open {
  assembly: Assembly;
  sender: Sender;
}

const keyOf = (frame: Frame): string => `${frame.station} ${frame.function}`;

/** Mode M3 (6.3.1.2): gathers packets, and asks with NAK for each that is missing. */
export class Reassembly {
  private readonly open = new Map<string, Open>();

  constructor(private readonly peer: Peer) {}

  get deadline(): Micros {
    return Math.min(...[...this.open.values()].map(({ assembly }) => assembly.deadline));
  }

  totalFor(frame: Frame): number | undefined {
    return this.open.get(keyOf(frame))?.assembly.total;
  }

  /** Returns the whole message, once this packet completes it. */
  add(frame: Frame, packet: Packet, sender: Sender, now: Micros): Frame[] | undefined {
    const { settings, dialect } = sender;
    const { total, index } = packet;
    if (index < 1 || index > total) {
      const reason = `expected a packet from 1 to ${total}, found ${index}`;
      this.peer.reject(
        new Fault(`${dialect.protocol}.packet`, reason),
        messageOf([frame], dialect),
      );
      return undefined;
    }

    const key = keyOf(frame);
    if (this.open.get(key)?.assembly.isForeign(frame, packet, now)) this.abandon(key);

    const assembly = this.open.get(key)?.assembly ?? new Assembly(frame.encoding, total);
    this.open.set(key, { assembly, sender });
    assembly.add(frame, index);
    assembly.waitFrom(now, settings.packetWaitS);

    const overflow = this.overflow(assembly);
    if (overflow) {
      this.abandon(key, new Fault(`${dialect.protocol}.too_large`, overflow));
    } else if (assembly.isComplete) {
      this.close(key);
      return assembly.frames;
    } else if (frame.end === Control.ETX && this.peer.answerable && settings.confirm) {
      this.askAgain(key, { assembly, sender }, now);
    }
    return undefined;
  }

  wake(now: Micros): void {
    for (const [key, open] of this.open) {
      if (open.assembly.deadline <= now) this.askAgain(key, open, now);
    }
  }

  end(): void {
    for (const key of this.open.keys()) this.abandon(key);
  }

  private overflow(assembly: Assembly): string | undefined {
    if (assembly.size > MAX_MESSAGE_BYTES) {
      return `expected a message of at most ${MAX_MESSAGE_BYTES} bytes, found more`;
    }
    if (this.open.size > MAX_OPEN_MESSAGES) {
      return `expected at most ${MAX_OPEN_MESSAGES} unfinished messages on a link, found more`;
    }
    return this.declareHeld() ? undefined : 'the memory for unfinished messages is full';
  }

  private askAgain(key: string, { assembly, sender }: Open, now: Micros): void {
    const { settings } = sender;
    const [first] = assembly.frames as [Frame];
    const index =
      settings.confirm && first.carrier.hasEndMarks ? assembly.nextRequest() : undefined;
    if (index === undefined) {
      this.abandon(key);
      return;
    }

    const serial = index > 1 ? readHead(first, sender).serial : 0;
    const nak = { serial, end: Control.NAK, packet: { total: assembly.total, index } };
    confirm(this.peer, first, nak, sender, now);
    assembly.waitFrom(now, settings.packetWaitS);
  }

  private abandon(key: string, fault?: Fault): void {
    const { assembly, sender } = this.open.get(key) as Open;
    const { frames, total, firstMissing } = assembly;
    const reason = `expected ${total} packets, found ${frames.length}; the first missing is ${firstMissing}`;
    const missing = new Fault(`${sender.dialect.protocol}.missing_packet`, reason);
    this.peer.reject(fault ?? missing, messageOf(frames, sender.dialect));
    this.close(key);
  }

  private close(key: string): void {
    this.open.delete(key);
    this.declareHeld();
  }

  private declareHeld(): boolean {
    let total = 0;
    for (const { assembly } of this.open.values()) total += assembly.size;
    return this.peer.hold(total);
  }
}
