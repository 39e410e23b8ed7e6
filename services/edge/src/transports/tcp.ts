import { BlockList, createServer, isIP, type Socket } from 'node:net';
import { createServer as createTlsServer } from 'node:tls';
import { addressText, list, listen, port, tlsFiles, tlsOptions } from '@thalweg/runtime';
import { z } from 'zod';
import type { Transport } from '../transport.ts';
import { attach } from './stream.ts';

const options = z.strictObject({
  port: port.optional().describe("By default, the listener's."),
  tls: tlsFiles.optional(),
  allow: list(z.string().refine(isIP, 'expected an IP address'))
    .optional()
    .describe('The only addresses that may connect. By default, any.'),
});

const familyOf = (host: string): 'ipv4' | 'ipv6' => (isIP(host) === 6 ? 'ipv6' : 'ipv4');

export const tcp: Transport<z.output<typeof options>> = {
  name: 'tcp',
  options,

  async open(reception, { tls, allow }) {
    // Unlike a comparison of text, it also knows an IPv4 address that arrives as IPv6.
    const allowed = new BlockList();
    for (const host of allow ?? []) allowed.addAddress(host, familyOf(host));

    const accept = (socket: Socket): void => {
      const { remoteAddress: host = '', remotePort: port = 0 } = socket;
      if (allow && !allowed.check(host, familyOf(host))) {
        reception.count('refused_address');
        socket.destroy();
        return;
      }
      attach(reception, socket, { host, peer: addressText({ host, port }) });
    };

    // Half-open, so that a station which has finished sending still gets its confirmation.
    const common = { allowHalfOpen: true, noDelay: true };
    const server = tls
      ? createTlsServer({ ...common, ...tlsOptions(tls), handshakeTimeout: 30_000 }, accept)
      : createServer(common, accept);

    const address = await listen(server, reception.address, reception.setting);
    server.on('error', (error) => reception.logger.warn(`cannot accept: ${error.message}`));
    return { address, stop: async () => void server.close() };
  },
};
