import { createServer, type Socket } from 'node:net';
import { createServer as createTlsServer } from 'node:tls';
import { type Address, listen, type Service, sleep, tlsOptions } from '@thalweg/runtime';
import type { Reception } from '../../reception.ts';

interface SocketOptions {
  tls?: Parameters<typeof tlsOptions>[0];
  ALPNProtocols?: string[];
}

/** Lets the last acknowledgements leave before the connections are cut. */
const LINGER_MS = 50;

/** Accepts connections that have no session of their own, with or without TLS. */
export async function serveSockets(
  reception: Reception,
  { tls, ALPNProtocols }: SocketOptions,
  accept: (socket: Socket) => void,
): Promise<Service & { address: Address }> {
  const secure = tls && { ...tlsOptions(tls), ALPNProtocols, handshakeTimeout: 30_000 };
  const common = { noDelay: true, keepAlive: true, keepAliveInitialDelay: 600_000 };
  const server = secure
    ? createTlsServer({ ...common, ...secure }, accept)
    : createServer(common, accept);

  const byHost = new Map<string, Set<Socket>>();
  server.maxConnections = reception.limits.maxConnections;
  server.on('drop', () => reception.count('refused_connection'));
  server.on('tlsClientError', (_, socket: Socket) => {
    reception.count('tls_failed');
    socket.destroy();
  });
  server.on('connection', (socket: Socket) => {
    const host = socket.remoteAddress ?? '';
    const fellows = byHost.get(host) ?? new Set();
    byHost.set(host, fellows.add(socket));
    socket.on('error', () => {});
    socket.once('close', () => fellows.delete(socket) && fellows.size === 0 && byHost.delete(host));

    if (fellows.size <= reception.limits.maxConnectionsPerHost) return;
    reception.count('refused_connection');
    socket.destroy();
  });

  const address = await listen(server, reception.address, reception.setting);
  server.on('error', (error) => reception.logger.warn(`cannot accept: ${error.message}`));
  return {
    address,
    async stop() {
      server.close();
      if (byHost.size > 0) await sleep(LINGER_MS);
      for (const socket of [...byHost.values()].flatMap((fellows) => [...fellows]))
        socket.destroy();
    },
  };
}
