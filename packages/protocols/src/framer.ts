import { type BytePattern, consistsOf } from './bytes/pattern.ts';
import { Fault } from './fault.ts';

/** How to recognise one protocol's frames in a stream of bytes. */
export interface FrameFormat {
  protocol: string;
  /** What may stand between frames, such as a modem's heartbeat. */
  fillers: readonly BytePattern[];
  /**
   * The size of the frame that starts here, or 0 if none does. While the header is incomplete,
   * any size beyond the bytes at hand will do: the question is asked again. With `isLast` no more
   * will come, so a format may take a line that lacks only its line feed.
   */
  sizeAt(bytes: Buffer, start: number, isLast?: boolean): number;
  /** What is wrong with a whole frame, if anything. */
  check(bytes: Buffer, start: number, size: number): Fault | undefined;
}

/** Every byte pushed into a framer comes out through exactly one of these. */
export interface FrameReceiver {
  frame(bytes: Buffer): void;
  filler(bytes: Buffer): void;
  junk(bytes: Buffer, fault: Fault): void;
}

/** Whether a whole, good frame starts here. */
export function isFrameAt(
  bytes: Buffer,
  start: number,
  format: FrameFormat,
  isLast = true,
): boolean {
  const size = start < bytes.length ? format.sizeAt(bytes, start, isLast) : 0;
  return size > 0 && start + size <= bytes.length && !format.check(bytes, start, size);
}

/** Junk is handed on in runs of about this size, so that a framer's memory is bounded. */
const JUNK_RUN_BYTES = 8192;
const NOTHING = Buffer.alloc(0);

/**
 * Cuts frames by their length and confirms them by their check. After a false start it moves on
 * one byte, so a damaged frame never takes a good one with it.
 */
export class Framer {
  /** Bytes not yet handed on: first junk, then from `scanned` the start of a possible frame. */
  private held: Buffer = NOTHING;
  private scanned = 0;
  /** Chunks that wait, unjoined, until `missing` more bytes have come. */
  private chunks: Buffer[] = [];
  private missing = 0;
  /** Why the frame at the start of the held junk was refused. */
  private damage: Fault | undefined;

  constructor(
    private readonly format: FrameFormat,
    private readonly receiver: FrameReceiver,
  ) {}

  get isEmpty(): boolean {
    return this.held.length === 0;
  }

  push(chunk: Buffer): void {
    if (this.isEmpty) {
      this.scan(chunk, false);
      return;
    }
    this.chunks.push(chunk);
    this.missing -= chunk.length;
    if (this.missing <= 0) this.scan(this.join(), false);
  }

  /**
   * The sender has gone quiet. A frame cut short would now hold up the whole frames behind it,
   * so skip to them if there are any. Otherwise its rest may still come.
   */
  pause(): void {
    const bytes = this.join();
    for (let at = this.scanned + 1; at < bytes.length; at++) {
      if (isFrameAt(bytes, at, this.format, false)) {
        this.noteCut(bytes, 0, this.scanned, at);
        this.scanned = at;
        this.scan(bytes, false);
        this.pause();
        return;
      }
    }
    this.discard(bytes, 0, this.scanned);
    this.held = bytes.subarray(this.scanned);
    this.scanned = 0;
  }

  /** No more will come: the end of a stream or of a datagram. The framer can be used again. */
  flush(): void {
    if (!this.isEmpty) this.scan(this.join(), true);
  }

  private join(): Buffer {
    this.held = Buffer.concat([this.held, ...this.chunks]);
    this.chunks = [];
    return this.held;
  }

  private scan(bytes: Buffer, isLast: boolean): void {
    let junkStart = 0;
    let at = this.scanned;
    this.missing = 0;

    while (at < bytes.length) {
      const size = this.format.sizeAt(bytes, at, isLast);
      if (at + size > bytes.length) {
        if (!isLast) {
          this.missing = at + size - bytes.length;
          break;
        }
        this.noteCut(bytes, junkStart, at, bytes.length);
      } else if (size > 0) {
        const damage = this.format.check(bytes, at, size);
        this.discard(bytes, junkStart, at);
        junkStart = at;
        if (!damage) {
          this.receiver.frame(bytes.subarray(at, at + size));
          at += size;
          junkStart = at;
          continue;
        }
        this.damage = damage;
      }

      at++;
      if (at - junkStart >= JUNK_RUN_BYTES) {
        this.discard(bytes, junkStart, at);
        junkStart = at;
      }
    }

    if (isLast) {
      this.discard(bytes, junkStart, at);
      junkStart = at;
    }
    // A copy, so that a few waiting bytes do not keep a socket's whole chunk alive.
    this.held = junkStart < bytes.length ? Buffer.from(bytes.subarray(junkStart)) : NOTHING;
    this.scanned = at - junkStart;
  }

  /** Names the cause, if the junk begins with the frame that was cut short. */
  private noteCut(bytes: Buffer, junkStart: number, start: number, end: number): void {
    if (start !== junkStart) return;
    const size = this.format.sizeAt(bytes, start);
    this.damage = new Fault(
      `${this.format.protocol}.incomplete`,
      `expected a frame of ${size} bytes, found ${end - start}`,
    );
  }

  private discard(bytes: Buffer, start: number, end: number): void {
    if (start === end) return;
    const junk = bytes.subarray(start, end);
    const { damage, format } = this;
    this.damage = undefined;

    if (consistsOf(junk, format.fillers)) {
      this.receiver.filler(junk);
    } else {
      const reason = `expected the start of a frame, found ${junk.length} other bytes`;
      this.receiver.junk(junk, damage ?? new Fault(`${format.protocol}.junk`, reason));
    }
  }
}
