import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { isIPv6 } from 'node:net';
import type { IncomingMessage } from 'coap';
import type { Carrier } from './carrier.ts';
import { type Ask, keyOf, requestLine } from './messages.ts';

const BLOCK_BYTES = 1024;
/** RFC 7959, 2.2: the first block, of that size. */
const FIRST_BLOCK = Buffer.of(6);

export const coap: Carrier = async ({ host, port }, caller) => {
  const { Agent } = await import('coap');
  // A socket of its own, so that the station keeps its port from one request to the next.
  const socket = createSocket(isIPv6(host) ? 'udp6' : 'udp4');
  const agent = new Agent({ socket });
  agent.on('error', () => caller.lost());

  const key = keyOf(caller);
  const query = `station=${caller.station}${key === undefined ? '' : `&key=${key}`}`;

  const ask: Ask = async (pathname, payload) => {
    const method = payload.length > 0 ? 'POST' : 'GET';
    const request = agent.request({ hostname: host, port, method, pathname, query });
    if (payload.length > BLOCK_BYTES) request.setOption('Block1', FIRST_BLOCK);
    request.end(payload);

    const [response] = (await once(request, 'response')) as [IncomingMessage];
    if (response.code.startsWith('2.')) return response.payload;
    throw new Error(`CoAP ${response.code}: ${response.payload}`);
  };
  return requestLine(caller, 'coap', ask, () => socket.close());
};
