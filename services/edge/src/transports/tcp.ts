import { createServer, type Socket } from 'node:net';
import { createServer as createTlsServer } from 'node:tls';
import { addressText, listen, port, tlsFiles, tlsOptions } from '@thalweg/runtime';
import { z } from 'zod';
import type { Transport } from '../transport.ts';
import { attach } from './stream.ts';

const options = z.strictObject({
  port: port.optional().describe("By default, the listener's."),
  tls: tlsFiles.optional(),
});

export const tcp: Transport<z.output<typeof options>> = {
  name: 'tcp',
  options,

  async open(reception, { tls }) {
    const accept = (socket: Socket): void => {
      const { remoteAddress: host = '', remotePort: port = 0 } = socket;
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
