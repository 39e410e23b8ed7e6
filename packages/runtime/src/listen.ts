import type { Socket as DatagramSocket } from 'node:dgram';
import { once } from 'node:events';
import type { Server as HttpServer } from 'node:http';
import { type AddressInfo, isIPv4, Server } from 'node:net';
import { UsageError } from './errors.ts';
import { within } from './waiting.ts';

export interface Address {
  host: string;
  port: number;
}

export function addressText({ host, port }: Address): string {
  return host.includes(':') ? `[${host}]:${port}` : `${host}:${port}`;
}

export function isLoopback(host: string): boolean {
  return host === 'localhost' || host === '::1' || (isIPv4(host) && host.startsWith('127.'));
}

const REASONS: Readonly<Record<string, string>> = {
  EADDRINUSE: 'the port is in use',
  EACCES: 'permission is denied',
  EADDRNOTAVAIL: 'this machine has no such address',
  ENOTFOUND: 'the host name is unknown',
  EAI_AGAIN: 'the host name is unknown',
};

/** Stations reconnect all at once after an outage. The kernel caps this at `somaxconn`. */
const BACKLOG = 65_535;

/** Binds, and gives the port that was taken. `setting` tells the operator what to change. */
export async function listen(
  server: Server | DatagramSocket,
  address: Address,
  setting: string,
): Promise<Address> {
  const listening = once(server, 'listening');
  if (server instanceof Server) server.listen({ ...address, backlog: BACKLOG });
  else server.bind(address.port, address.host);

  try {
    await listening;
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    const reason = REASONS[code] ?? message;
    throw new UsageError(`cannot listen on ${addressText(address)}: ${reason} (see ${setting})`);
  }
  return { host: address.host, port: (server.address() as AddressInfo).port };
}

/** Stops an HTTP server. Requests in hand get a moment to end. */
export async function closeServer(server: HttpServer): Promise<void> {
  const closed = new Promise((resolve) => server.close(resolve));
  await within(2000, 'closing', closed).catch(() => server.closeAllConnections());
}
