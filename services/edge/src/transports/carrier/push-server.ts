import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import {
  type Address,
  listen,
  port,
  type Service,
  secret,
  tlsFiles,
  tlsOptions,
} from '@thalweg/runtime';
import { z } from 'zod';
import type { Reception } from '../../reception.ts';
import { CarriedMeters, reply } from './meters.ts';
import type { Notice } from './notice.ts';

const MAX_BODY_BYTES = 1024 * 1024;
const MAX_CONNECTIONS = 1000;
const REQUEST_MS = 30_000;

export const pushOptions = z.strictObject({
  port: port.optional().describe("By default, the listener's."),
  tls: tlsFiles.optional(),
  token: secret.min(8).describe('Shared with the platform. A push without it is refused.'),
  reply,
});

export interface Push {
  query: URLSearchParams;
  authorization: string | undefined;
  body: Buffer;
}

/** How one platform pushes. Undefined means that the request lacks the right credentials. */
export interface Platform {
  /** The text to answer a GET with, by which the platform tests the address. */
  greet(push: Push): string | undefined;
  read(push: Push): Notice[] | undefined;
}

/** Status 200 lets the platform forget a push, so it waits until the push is durable. */
export async function servePushes(
  reception: Reception,
  options: z.output<typeof pushOptions>,
  platform: Platform,
): Promise<Service & { address: Address }> {
  const meters = new CarriedMeters(reception, options.reply);

  function refuse(kind: string, status: number, text: string): [number, string] {
    reception.count(kind);
    return [status, text];
  }

  async function answer(request: IncomingMessage): Promise<[number, string]> {
    const { method, url = '', headers } = request;
    if (method !== 'GET' && method !== 'POST') return refuse('bad_request', 405, 'expected POST');
    const body = await bodyOf(request);
    if (!body) return refuse('too_large', 413, `expected at most ${MAX_BODY_BYTES} bytes`);

    const [, route = '', search] = /^([^?]*)(.*)$/.exec(url) ?? [];
    const push = { query: new URLSearchParams(search), authorization: headers.authorization, body };
    const found = method === 'GET' ? platform.greet(push) : platform.read(push);
    if (found === undefined) return refuse('unauthorized', 401, 'the token or signature is wrong');
    if (typeof found === 'string') return [200, found];

    const isTaken = meters.take({ notices: found, bytes: body, route });
    if (!isTaken) return refuse('refused_while_full', 503, 'try again later');
    await meters.durable();
    return [200, 'ok'];
  }

  function handle(request: IncomingMessage, response: ServerResponse): void {
    answer(request).then(
      ([status, text]) => {
        const headers = { 'content-type': 'text/plain', 'x-content-type-options': 'nosniff' };
        // The rest of a body that is too large is not read.
        response.writeHead(status, status === 413 ? { ...headers, connection: 'close' } : headers);
        response.end(text);
      },
      () => response.destroy(),
    );
  }

  const limits = { requestTimeout: REQUEST_MS, headersTimeout: REQUEST_MS };
  const server = options.tls
    ? createTlsServer({ ...limits, ...tlsOptions(options.tls) }, handle)
    : createServer(limits, handle);
  server.maxConnections = MAX_CONNECTIONS;

  const address = await listen(server, reception.address, reception.setting);
  server.on('error', (error) => reception.logger.warn(`cannot accept: ${error.message}`));
  return {
    address,
    async stop() {
      server.close();
      await meters.stop();
      server.closeAllConnections();
    },
  };
}

/** Undefined as soon as it is known to be too large. */
async function bodyOf(request: IncomingMessage): Promise<Buffer | undefined> {
  if (Number(request.headers['content-length']) > MAX_BODY_BYTES) return undefined;

  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of request.iterator({ destroyOnReturn: false })) {
    size += chunk.length;
    if (size > MAX_BODY_BYTES) return undefined;
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}
