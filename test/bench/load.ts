import { once } from 'node:events';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { atEnd } from '../support/scratch.ts';
import { hourlyReports } from './reports.ts';

const FRAME_BYTES = 121;
const CONFIRMATION_BYTES = 25;
const MOST_UNCONFIRMED = 2 ** 20;

/** Made beforehand, so that the load takes as little of the two cores as it can. */
export function prepareFrames(count: number) {
  const frames = Buffer.allocUnsafe(count * FRAME_BYTES);
  let at = 0;
  for (const { bytes } of hourlyReports(count)) at += bytes.copy(frames, at);
  return frames;
}

export async function openSockets(port: number, count: number, options = () => ({})) {
  const sockets = [];
  atEnd(() => sockets.map((socket) => socket.destroy()));
  while (sockets.length < count) {
    const size = Math.min(200, count - sockets.length);
    const some = Array.from({ length: size }, (_, index) => {
      const number = sockets.length + index;
      // Each address of loopback has its own 28,000 ports.
      const localAddress = count > 10_000 ? `127.0.1.${1 + (number % 20)}` : undefined;
      return connect({ host: '127.0.0.1', port, localAddress, noDelay: true, ...options(number) });
    });
    await Promise.all(some.map((socket) => once(socket, 'connect')));
    sockets.push(...some);
  }
  return sockets;
}

/**
 * Sends frames at a fixed rate, each in a write of its own, whether or not the last was confirmed.
 * The time to a confirmation counts from when the frame was due.
 */
export class Load {
  confirmed = 0;
  delaysMs: number[] = [];
  sent = 0;
  private sockets;
  /** By the number of the frame. Arrays for each socket would give the load pauses of its own. */
  private readonly dues = new Float64Array(MOST_UNCONFIRMED);

  constructor(private readonly frames: Buffer) {}

  async connect(port: number, count: number) {
    const buffer = Buffer.alloc(65_536);
    this.sockets = await openSockets(port, count, (number) => {
      let frame = number;
      let bytes = 0;
      const callback = (size) => {
        for (bytes += size; bytes >= CONFIRMATION_BYTES; bytes -= CONFIRMATION_BYTES) {
          this.delaysMs.push(performance.now() - this.dues[frame % MOST_UNCONFIRMED]);
          frame += count;
          this.confirmed++;
        }
      };
      return { onread: { buffer, callback } };
    });
    return this;
  }

  async run(perSecond: number, seconds: number) {
    const start = performance.now();
    for (let count = 0; count < perSecond * seconds; ) {
      const due = start + (1000 * count) / perSecond;
      if (due > performance.now()) {
        await sleep(4);
        continue;
      }
      const line = this.sent % this.sockets.length;
      const at = (this.sent * FRAME_BYTES) % this.frames.length;
      this.dues[this.sent++ % MOST_UNCONFIRMED] = due;
      this.sockets[line].write(this.frames.subarray(at, at + FRAME_BYTES));
      if (++count % 500 === 0) await sleep(0);
    }
  }
}
