import type { Micros } from '@thalweg/schemas';
import type { Envelope } from './bindings.ts';
import type { Fault } from './fault.ts';
import { type FrameFormat, type FrameReceiver, Framer } from './framer.ts';
import type { Link, Peer, Protocol } from './protocol.ts';

/** A framer joined to a link: bytes in, calls on the peer out. */
export class Conversation implements FrameReceiver {
  readonly link: Link;
  private readonly framer: Framer;
  private now: Micros = 0;
  private envelope: Envelope | undefined;
  /** How many whole frames have come. */
  frames = 0;
  /** Where in the stream the bytes in hand begin. */
  offset = 0;

  constructor(
    protocol: Protocol,
    format: FrameFormat,
    private readonly peer: Peer,
  ) {
    this.link = protocol.createLink(peer);
    this.framer = new Framer(format, this);
  }

  /** Whether some bytes still wait to be judged. */
  get isMidFrame(): boolean {
    return !this.framer.isEmpty;
  }

  push(chunk: Buffer, now: Micros, envelope?: Envelope): void {
    this.now = now;
    this.envelope = envelope;
    this.framer.push(chunk);
  }

  /** Hands the link a payload that is one frame by the rules of its transport. */
  pushWhole(payload: Buffer, now: Micros, envelope?: Envelope): void {
    this.now = now;
    this.envelope = envelope;
    this.frame(payload);
  }

  /** See `Framer.pause`. */
  pause(): void {
    this.framer.pause();
  }

  /** Ends a datagram or a line. A message of several packets may go on in the next. */
  flush(): void {
    this.framer.flush();
  }

  end(now: Micros): void {
    this.framer.flush();
    this.link.end(now);
  }

  frame(bytes: Buffer): void {
    this.frames++;
    this.link.receive(bytes, this.now, this.envelope);
    this.offset += bytes.length;
  }

  filler(bytes: Buffer): void {
    this.offset += bytes.length;
    this.peer.count('filler');
  }

  junk(bytes: Buffer, fault: Fault): void {
    // Nobody can tell where the password lies in damaged bytes.
    const secrets = [{ offset: 0, length: bytes.length }];
    this.peer.reject(fault, { station: '', bytes, secrets, route: this.envelope?.route });
    this.offset += bytes.length;
  }
}
