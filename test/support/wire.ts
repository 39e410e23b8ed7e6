import { once } from 'node:events';
import { connect } from 'node:net';
import { atEnd } from './scratch.ts';
import { eventually } from './wait.ts';

/** A plain TCP client that knows no protocol. */
export async function dial(port: number, options = {}) {
  const socket = connect({ host: '127.0.0.1', port, noDelay: true, ...options });
  atEnd(() => socket.destroy());
  await once(socket, 'connect');

  let heard = Buffer.alloc(0);
  socket
    .on('error', () => {})
    .on('data', (chunk) => {
      heard = Buffer.concat([heard, chunk]);
    });
  return {
    socket,
    closed: new Promise((resolve) => socket.once('close', resolve)),
    heardSoFar: () => heard,
    /** The next so many bytes. */
    read: (size: number) =>
      eventually(() => {
        if (heard.length < size) throw new Error(`heard only ${heard.toString('hex')}`);
        const part = heard.subarray(0, size);
        heard = heard.subarray(size);
        return part;
      }),
  };
}
