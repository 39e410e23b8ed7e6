import { once } from 'node:events';
import { connect } from 'node:net';
import { slz388 } from '@thalweg/protocols';
import type { PartnerSettings } from './settings.ts';

/** The partner was reached, and answered one packet five times with NAK. */
export class Refused extends Error {}

/**
 * 4.2 and 4.3: one connection for one transfer. It resolves when the last packet is acknowledged.
 * After any other end the partner discards what it has, so all of it must be sent again.
 */
export async function call(
  { host, port, replyWaitMs }: PartnerSettings,
  packets: readonly Buffer[],
  signal: AbortSignal,
): Promise<void> {
  signal.throwIfAborted();
  const socket = connect({ host, port, noDelay: true, timeout: replyWaitMs / 2 });
  const abort = (): void => void socket.destroy(new Error('the exporter is stopping'));
  signal.addEventListener('abort', abort);
  socket.on('timeout', () => socket.destroy(new Error(`no answer in ${socket.timeout} ms`)));

  try {
    await once(socket, 'connect');
    socket.setTimeout(replyWaitMs);
    const sending = new slz388.Sending(packets);
    socket.write(sending.packet);

    // One packet has one reply, so whatever comes in one piece with it is padding.
    for await (const reply of socket as AsyncIterable<Buffer>) {
      const step = sending.take(reply.subarray(0, 1));
      if (step === 'delivered') return;
      if (step === 'refused') throw new Refused('it refused a packet five times');
      socket.write(sending.packet);
    }
    throw new Error('it hung up before the last ACK; is our address in its list?');
  } finally {
    signal.removeEventListener('abort', abort);
    socket.destroy();
  }
}
