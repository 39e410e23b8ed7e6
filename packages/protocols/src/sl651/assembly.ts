import { type ByteRange, type Micros, SECOND } from '@thalweg/schemas';
import type { Received } from '../protocol.ts';
import type { Dialect } from './dialect.ts';
import { bodyOf, Control, type Encoding, type Frame, type Packet } from './frame.ts';
import { isReport } from './functions.ts';

/** 6.3.1.2: a packet is sent again at most twice. */
const MAX_REQUESTS = 2;
/** A packet that was overtaken, or that answers a NAK, comes within this time. */
const STRAGGLE = 5 * SECOND;

/** Frames as one message, with their secrets marked. Without a dialect, only a report has none. */
export function messageOf(frames: readonly Frame[], dialect: Dialect | undefined): Received {
  const [first] = frames as [Frame];
  const isBodySecret = dialect
    ? dialect.secretBodies.has(first.function)
    : !isReport(first.function);

  const secrets: ByteRange[] = [];
  let offset = 0;
  for (const frame of frames) {
    for (const range of frame.carrier.secrets(frame, isBodySecret)) {
      secrets.push({ offset: offset + range.offset, length: range.length });
    }
    offset += frame.bytes.length;
  }

  const bytes =
    frames.length === 1 ? first.bytes : Buffer.concat(frames.map((frame) => frame.bytes));
  const message = { station: first.station, bytes, secrets };
  return first.carrier.routeOf ? { ...message, route: first.carrier.routeOf(first) } : message;
}

/** The packets of one message in mode M3. Only station, function and total tie them together. */
export class Assembly {
  /** When to ask for a missing packet, if nothing else comes. */
  deadline: Micros = 0;
  size = 0;
  private readonly packets = new Map<number, Frame>();
  private lastActiveAt: Micros = 0;
  private requested = { index: 0, times: 0 };

  constructor(
    private readonly encoding: Encoding,
    readonly total: number,
  ) {}

  get isComplete(): boolean {
    return this.packets.size === this.total;
  }

  /** What has come, in packet order. */
  get frames(): Frame[] {
    return [...this.packets].sort(([a], [b]) => a - b).map(([, frame]) => frame);
  }

  get firstMissing(): number {
    let index = 1;
    while (this.packets.has(index)) index++;
    return index;
  }

  /** Whether the packet opens or continues some other message. */
  isForeign(frame: Frame, { total, index }: Packet, now: Micros): boolean {
    if (total !== this.total || frame.encoding !== this.encoding) return true;

    const held = this.packets.get(index);
    if (held) return !bodyOf(held).equals(bodyOf(frame));

    // Only packet 1 has the time, so a new one would put old values at it. One sent again ends in ETX.
    return index === 1 && frame.end === Control.ETB && now > this.lastActiveAt + STRAGGLE;
  }

  /** A packet has come, or has been asked for. */
  waitFrom(now: Micros, waitS: number): void {
    this.lastActiveAt = now;
    this.deadline = now + waitS * SECOND;
  }

  add(frame: Frame, index: number): void {
    this.size += frame.bytes.length - (this.packets.get(index)?.bytes.length ?? 0);
    // A copy, so that what is held is what is counted.
    this.packets.set(index, { ...frame, bytes: Buffer.from(frame.bytes) });
  }

  /** The packet to ask for next, or undefined when asking is of no more use. */
  nextRequest(): number | undefined {
    const index = this.firstMissing;
    const times = this.requested.index === index ? this.requested.times + 1 : 1;
    this.requested = { index, times };
    return times <= MAX_REQUESTS ? index : undefined;
  }
}
