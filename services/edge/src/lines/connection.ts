import { once } from 'node:events';
import { connect } from 'node:net';
import type { Duplex } from 'node:stream';
import { type Address, addressText } from '@thalweg/runtime';

/** A line that the edge itself has opened. Destroying its stream hangs up. */
export interface Connection {
  stream: Duplex;
  /** For the raw message: an address and port, a device, or a telephone number. */
  peer: string;
  /** Resolves when the line is free again. */
  closed: Promise<void>;
}

export function connectionOf(stream: Duplex, peer: string): Connection {
  // Every error ends in `close`, and that is what the line's owner waits for.
  stream.on('error', () => {});
  return { stream, peer, closed: new Promise((resolve) => stream.once('close', () => resolve())) };
}

/** A feed may be silent for hours. Probes find a peer that has vanished in the meantime. */
const KEEP_ALIVE_MS = 30_000;

export async function connectTcp(
  address: Address,
  waitS: number,
  signal: AbortSignal,
): Promise<Connection> {
  const keepAlive = { keepAlive: true, keepAliveInitialDelay: KEEP_ALIVE_MS };
  const socket = connect({ ...address, ...keepAlive, noDelay: true });
  const connection = connectionOf(socket, addressText(address));

  const giveUp = (): void => void socket.destroy(new Error(`no answer within ${waitS} s`));
  const timer = setTimeout(giveUp, waitS * 1000);
  try {
    await once(socket, 'connect', { signal });
    return connection;
  } catch (error) {
    socket.destroy();
    throw error;
  } finally {
    clearTimeout(timer);
  }
}
