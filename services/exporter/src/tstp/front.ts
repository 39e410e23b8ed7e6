import type { Server as HttpServer } from 'node:http';
import type { Socket } from 'node:net';
import { tstp } from '@thalweg/formats';

const MAX_HEAD_BYTES = 16 * 1024;
const HEAD_TIMEOUT_MS = 30_000;

/**
 * Hands a connection to the HTTP server once its request head is in and repaired. Node rejects
 * the specification's own examples, and its lenient parser would let in more than those.
 */
export function admit(socket: Socket, server: HttpServer): void {
  const timer = setTimeout(() => socket.destroy(), HEAD_TIMEOUT_MS);
  socket.once('close', () => clearTimeout(timer));
  socket.on('error', () => socket.destroy());
  let received = Buffer.alloc(0);

  const hangUp = () => socket.destroy();
  const take = (bytes: Buffer) => {
    received = Buffer.concat([received, bytes]);
    const head = /^.*?\n\r?\n/s.exec(received.toString('latin1', 0, MAX_HEAD_BYTES))?.[0];
    if (head === undefined && received.length < MAX_HEAD_BYTES) return;

    socket.off('data', take).off('end', hangUp);
    if (head === undefined) {
      socket.end('HTTP/1.0 431 Request Header Fields Too Large\r\nConnection: close\r\n\r\n');
      return;
    }

    clearTimeout(timer);
    socket.pause();
    const repaired = Buffer.from(tstp.repairHead(head), 'latin1');
    socket.unshift(Buffer.concat([repaired, received.subarray(head.length)]));
    server.emit('connection', socket);
    socket.resume();
  };
  socket.on('data', take).once('end', hangUp);
}
