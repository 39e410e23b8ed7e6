import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { createServer as createHttp2Server } from 'node:http2';
import type { Socket } from 'node:net';
import type { Address, Service } from '@thalweg/runtime';
import type { Reception } from '../../reception.ts';
import { serveSockets } from '../messages/sockets.ts';
import { HttpHandler, type Request } from './handler.ts';
import type { HttpOptions } from './index.ts';

/** RFC 9113, 3.4: how an HTTP/2 connection begins. No method of HTTP/1.1 does. */
const PREFACE = 'PRI ';
const IDLE_MS = 60_000;

export async function serveHttp(
  reception: Reception,
  options: HttpOptions,
): Promise<Service & { address: Address }> {
  const handler = new HttpHandler(reception, options);
  // What the handler uses of a request and a response is the same in both versions.
  const handle = (request: Request, response: unknown): void =>
    void handler.handle(request, response as ServerResponse<IncomingMessage>);

  const http1 = createServer({ keepAliveTimeout: IDLE_MS }, handle);
  const http2 = createHttp2Server({ settings: { maxConcurrentStreams: 100 } }, handle);
  http2.on('session', (session) => session.setTimeout(IDLE_MS, () => session.close()));

  /** Hands a connection to the server of its version, once enough has come to tell. */
  function sort(socket: Socket): void {
    const timer = setTimeout(() => socket.destroy(), IDLE_MS).unref();
    socket.on('error', () => {}).once('close', () => clearTimeout(timer));

    socket.on('readable', function peek() {
      const start: Buffer | null = socket.read(PREFACE.length);
      if (!start || start.length < PREFACE.length) return;
      clearTimeout(timer);
      socket.off('readable', peek).unshift(start);
      (start.toString('latin1') === PREFACE ? http2 : http1).emit('connection', socket);
    });
  }

  const ALPNProtocols = ['h2', 'http/1.1'];
  const server = await serveSockets(reception, { tls: options.tls, ALPNProtocols }, sort);
  // It times slow requests only from this event on, and it has no port of its own.
  http1.emit('listening');
  return { ...server, stop: () => server.stop().finally(() => http1.close()) };
}
