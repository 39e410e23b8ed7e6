import { BlockList, createServer, isIP, type Socket } from 'node:net';
import { createSecureContext, TLSSocket } from 'node:tls';
import {
  type Address,
  addressText,
  list,
  listen,
  port,
  tlsFiles,
  tlsOptions,
} from '@thalweg/runtime';
import { z } from 'zod';
import type { Reception } from '../reception.ts';
import type { Transport } from '../transport.ts';
import { BadProxyHeader, takeProxyHeader } from './proxy-header.ts';
import { attach } from './stream.ts';

/** For the PROXY header, and again for the TLS handshake. */
const GREETING_MS = 30_000;

const range = z.union([z.ipv4(), z.ipv6(), z.cidrv4(), z.cidrv6()], {
  error: 'expected an IP address, or a range such as 10.0.0.0/24',
});

const options = z.strictObject({
  port: port.optional().describe("By default, the listener's."),
  tls: tlsFiles.optional(),
  allow: list(range)
    .optional()
    .describe('The only addresses or ranges that may connect. By default, any.'),
  proxies: list(range)
    .optional()
    .describe(
      'The addresses or ranges of load balancers. Their connections must begin with a PROXY header, version 1 or 2, and count as from the address in it.',
    ),
});

export const tcp: Transport<z.output<typeof options>> = {
  name: 'tcp',
  options,

  async open(reception, { tls, allow, proxies = [] }) {
    const isAllowed = allow ? matcherOf(allow) : () => true;
    const isProxy = matcherOf(proxies);
    const secureContext = tls && createSecureContext(tlsOptions(tls));

    function admit(socket: Socket, source: Address): void {
      if (!isAllowed(source.host)) {
        reception.count('refused_address');
        socket.destroy();
        return;
      }
      const secure = secureContext && new TLSSocket(socket, { isServer: true, secureContext });
      if (secure) secure.once('secure', deadlineFor(secure));
      attach(reception, secure ?? socket, { host: source.host, peer: addressText(source) });
    }

    async function accept(socket: Socket): Promise<void> {
      const peer = { host: socket.remoteAddress ?? '', port: socket.remotePort ?? 0 };
      socket.on('error', () => {});
      const source = isProxy(peer.host) ? await sourceBehind(peer, socket, reception) : peer;
      if (source && !socket.destroyed) admit(socket, source);
      else socket.destroy();
    }

    // Half-open, so that a station which has finished sending still gets its confirmation.
    const server = createServer({ allowHalfOpen: true, noDelay: true }, accept);
    const address = await listen(server, reception.address, reception.setting);
    server.on('error', (error) => reception.logger.warn(`cannot accept: ${error.message}`));
    return { address, stop: async () => void server.close() };
  },
};

/** Whom a load balancer's connection is from. Undefined if it does not say. */
async function sourceBehind(
  proxy: Address,
  socket: Socket,
  reception: Reception,
): Promise<Address | undefined> {
  const lift = deadlineFor(socket);
  try {
    const header = await takeProxyHeader(socket);
    return header && (header.source ?? proxy);
  } catch (error) {
    if (!(error instanceof BadProxyHeader)) throw error;
    reception.count('refused_proxy_header');
    reception.logger.debug(`${addressText(proxy)}: ${error.message}`);
    return undefined;
  } finally {
    lift();
  }
}

/** Hangs up on a peer that is slow to greet. Returns the function that lifts the deadline. */
function deadlineFor(socket: Socket): () => void {
  const timer = setTimeout(() => socket.destroy(), GREETING_MS).unref();
  const lift = (): void => clearTimeout(timer);
  socket.once('close', lift);
  return lift;
}

/** Unlike a comparison of text, it also knows an IPv4 address that arrives as IPv6. */
function matcherOf(ranges: readonly string[]): (host: string) => boolean {
  if (ranges.length === 0) return () => false;
  const familyOf = (host: string): 'ipv4' | 'ipv6' => (isIP(host) === 6 ? 'ipv6' : 'ipv4');
  const known = new BlockList();

  for (const [host = '', bits] of ranges.map((text) => text.split('/'))) {
    if (bits === undefined) known.addAddress(host, familyOf(host));
    else known.addSubnet(host, Number(bits), familyOf(host));
  }
  return (host) => known.check(host, familyOf(host));
}
