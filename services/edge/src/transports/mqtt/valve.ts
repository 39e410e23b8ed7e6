import type { Socket } from 'node:net';
import { Duplex } from 'node:stream';

export interface ValveRules {
  /** Hears the size of each packet before any of its body is read. False hangs up. */
  admitPacket?(size: number): boolean;
  /** Decides when bytes may leave. They leave in order. */
  release?(write: () => void): void;
}

/**
 * Stands between a socket and an MQTT library. Neither library limits a packet's size, or stops
 * reading while its messages wait to be stored.
 */
export class Valve extends Duplex {
  private isShut = false;
  private isWanted = true;
  /** MQTT 3.1.1, 2.2: a byte of type, up to four of length with seven bits each, and the body. */
  private headBytes = 0;
  private size = 0;
  private bodyLeft = 0;

  constructor(
    readonly socket: Socket,
    private readonly rules: ValveRules,
  ) {
    super();
    socket.on('data', (chunk: Buffer) => this.pass(chunk));
    socket.on('error', (error) => this.destroy(error));
    // What has been read is still delivered.
    socket.on('close', () => this.push(null));
  }

  shut(): void {
    this.isShut = true;
    this.socket.pause();
  }

  open(): void {
    this.isShut = false;
    if (this.isWanted) this.socket.resume();
  }

  override _read(): void {
    this.isWanted = true;
    if (!this.isShut) this.socket.resume();
  }

  override _writev(chunks: { chunk: Buffer }[], done: () => void): void {
    const bytes = Buffer.concat(chunks.map(({ chunk }) => chunk));
    if (!this.rules.release) {
      this.socket.write(bytes, () => done());
      return;
    }
    this.rules.release(() => this.socket.writable && this.socket.write(bytes));
    done();
  }

  override _final(done: () => void): void {
    (this.rules.release ?? setImmediate)(() => this.socket.destroySoon());
    done();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.socket.destroy();
    done(error);
  }

  private pass(chunk: Buffer): void {
    if (!this.admitsAllIn(chunk)) {
      this.destroy();
      return;
    }
    this.isWanted = this.push(chunk);
    if (!this.isWanted) this.socket.pause();
  }

  private admitsAllIn(chunk: Buffer): boolean {
    let at = this.bodyLeft;
    while (at < chunk.length) {
      const byte = chunk[at++] as number;
      if (this.headBytes++ === 0) continue;

      this.size += (byte & 0x7f) * 128 ** (this.headBytes - 2);
      if (byte & 0x80) {
        if (this.headBytes > 4) return false;
        continue;
      }
      if (this.rules.admitPacket?.(this.size) === false) return false;
      at += this.size;
      this.headBytes = 0;
      this.size = 0;
    }
    this.bodyLeft = at - chunk.length;
    return true;
  }
}
