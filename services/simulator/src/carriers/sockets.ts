import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { connect, isIPv6 } from 'node:net';
import type { Carrier } from './carrier.ts';

export const tcp: Carrier = async ({ host, port, localAddress }, caller) => {
  const socket = connect({ host, port, localAddress, noDelay: true });
  await once(socket, 'connect');

  socket.on('data', (chunk) => caller.heard(chunk));
  socket.on('error', () => {}).on('close', () => caller.lost());
  return { send: (frame) => socket.write(frame), close: () => socket.destroySoon() };
};

export const udp: Carrier = async ({ host, port }, caller) => {
  const socket = createSocket(isIPv6(host) ? 'udp6' : 'udp4');
  socket.connect(port, host);
  await once(socket, 'connect');

  socket.on('message', (datagram) => caller.heard(datagram));
  socket.on('error', () => caller.lost());
  // Closing at once would drop a datagram that is still queued.
  return { send: (frame) => socket.send(frame), close: () => setImmediate(() => socket.close()) };
};
