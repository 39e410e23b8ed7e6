// The server of the `coap` package holds the blocks of an upload without a bound, and acknowledges
// before the handler is done. So only its codec is used, and this file is RFC 7252, chapter 4.
import { createHash, randomInt } from 'node:crypto';
import { createSocket, type RemoteInfo } from 'node:dgram';
import { isIPv6 } from 'node:net';
import { Fault } from '@thalweg/protocols';
import { type Address, addressText, listen, type Service, sleep } from '@thalweg/runtime';
import { generate, type ParsedPacket, parse } from 'coap-packet';
import { LRUCache } from 'lru-cache';
import type { Reception } from '../../reception.ts';
import type { CoapHandler } from './handler.ts';
import { Code, EXCHANGE_LIFETIME_MS, type Request } from './message.ts';

const RECEIVE_BUFFER_BYTES = 8 * 1024 * 1024;
const REMEMBERED_BYTES = 32 * 1024 * 1024;
const ENTRY_BYTES = 128;
const MAX_TOKEN_BYTES = 8;
/** In the place of a response that is not ready. */
const PENDING = Buffer.alloc(0);

/** Answers each request once, in its ACK. No empty ACK goes first: a device would take it as stored. */
export async function serveCoap(
  reception: Reception,
  handler: CoapHandler,
): Promise<Service & { address: Address }> {
  const type = isIPv6(reception.address.host) ? 'udp6' : 'udp4';
  const socket = createSocket({ type, recvBufferSize: RECEIVE_BUFFER_BYTES });
  const responses = new LRUCache<string, Buffer>({
    ttl: EXCHANGE_LIFETIME_MS,
    maxSize: REMEMBERED_BYTES,
    sizeCalculation: (response) => response.length + ENTRY_BYTES,
  });
  let nextMessageId = randomInt(0x10000);
  let isOpen = true;

  async function respond(request: Request): Promise<Buffer> {
    const { confirmable, token } = request;
    const messageId = confirmable ? request.messageId : nextMessageId++ & 0xffff;
    return generate({ ...(await handler.handle(request)), ack: confirmable, messageId, token });
  }

  async function receive(datagram: Buffer, { address: host, port }: RemoteInfo): Promise<void> {
    const origin = { host, peer: addressText({ host, port }) };
    const send = (bytes: Buffer): void => {
      if (isOpen && port > 0 && bytes.length > 0) socket.send(bytes, port, host, () => {});
    };

    const packet = readPacket(datagram);
    if (!packet) {
      const fault = new Fault('edge.coap', 'expected a CoAP message, found other bytes');
      const secrets = datagram.length > 0 ? [{ offset: 0, length: datagram.length }] : [];
      if (!reception.isFull)
        reception.reject(fault, { station: '', bytes: datagram, secrets }, origin);
      return;
    }
    if (packet.code === Code.empty || !packet.code.startsWith('0.') || packet.ack || packet.reset) {
      // 4.3: a ping, like any confirmable message that is no request, gets a reset.
      reception.count('keep_alive');
      if (packet.confirmable)
        send(generate({ code: Code.empty, reset: true, messageId: packet.messageId }));
      return;
    }

    // By its bytes, not by its id alone: a device that restarts uses the same id for a new report.
    const key = createHash('sha256').update(origin.peer).update(datagram).digest('base64');
    const earlier = responses.get(key);
    if (earlier) {
      reception.count('retransmission');
      send(earlier);
      return;
    }

    responses.set(key, PENDING);
    const response = await respond({ ...packet, ...origin }).finally(() => responses.delete(key));
    // After 5.03 the same request deserves another try.
    if (parse(response).code !== Code.unavailable) responses.set(key, response);
    send(response);
  }

  socket.on('message', (datagram, sender) => {
    receive(datagram, sender).catch((err) =>
      reception.logger.error({ err }, 'a request has failed'),
    );
  });

  const address = await listen(socket, reception.address, reception.setting);
  socket.on('error', (error) => reception.logger.warn(`CoAP: ${error.message}`));
  return {
    address,
    async stop() {
      // The last acknowledgements are still to be written.
      await sleep(1);
      isOpen = false;
      socket.close();
    },
  };
}

function readPacket(datagram: Buffer): ParsedPacket | undefined {
  try {
    const packet = parse(datagram);
    return packet.token.length <= MAX_TOKEN_BYTES ? packet : undefined;
  } catch {
    return undefined;
  }
}
