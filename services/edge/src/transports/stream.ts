import type { Duplex } from 'node:stream';
import type { Peer } from '@thalweg/protocols';
import type { Reception } from '../reception.ts';
import type { Session } from '../session.ts';
import type { Wire } from '../transport.ts';

/** A peer that has left this much unread is not listening. */
const MAX_UNSENT_BYTES = 1024 * 1024;
const LINGER_MS = 5000;

class StreamWire implements Wire {
  constructor(
    private readonly stream: Duplex,
    readonly peer: string,
    readonly host: string,
    readonly idleS: number,
  ) {}

  write(bytes: Buffer): void {
    if (this.stream.writableLength > MAX_UNSENT_BYTES) this.stream.destroy();
    else if (this.stream.writable) this.stream.write(bytes);
  }

  close(): void {
    const { stream } = this;
    if (stream.destroyed) return;
    const timer = setTimeout(() => stream.destroy(), LINGER_MS).unref();
    stream.once('close', () => clearTimeout(timer));
    stream.end(() => stream.destroy());
  }

  pause(): void {
    this.stream.pause();
  }

  resume(): void {
    this.stream.resume();
  }
}

interface Attachment {
  peer: string;
  host: string;
  idleS?: number;
  /** See `Reception.begin`. */
  wrap?: (peer: Peer) => Peer;
}

const ignore = (): void => {};

/** Holds a session over a connection or a serial line. Past a limit, it hangs up instead. */
export function attach(
  reception: Reception,
  stream: Duplex,
  { peer, host, idleS = reception.limits.idleS, wrap }: Attachment,
): Session | undefined {
  // A reset is everyday life on a mobile network, and `close` follows it.
  stream.on('error', ignore);
  const session = reception.begin(new StreamWire(stream, peer, host, idleS), wrap);
  if (!session) {
    stream.destroy();
    return undefined;
  }

  const end = (): void => session.end();
  stream.on('data', (chunk: Buffer) => session.push(chunk));
  stream.on('end', end).on('close', end);
  return session;
}
