import { createSocket, type RemoteInfo } from 'node:dgram';
import { isIPv6 } from 'node:net';
import { addressText, listen, port } from '@thalweg/runtime';
import { z } from 'zod';
import type { Session } from '../session.ts';
import type { Transport } from '../transport.ts';

const options = z.strictObject({ port: port.optional().describe("By default, the listener's.") });

/** Room for a burst while the event loop is busy. The kernel caps it at `rmem_max`. */
const RECEIVE_BUFFER_BYTES = 8 * 1024 * 1024;

/** The datagrams from one address and port are one conversation. */
export const udp: Transport<z.output<typeof options>> = {
  name: 'udp',
  options,

  async open(reception) {
    const type = isIPv6(reception.address.host) ? 'udp6' : 'udp4';
    const socket = createSocket({ type, recvBufferSize: RECEIVE_BUFFER_BYTES });
    /** In the order in which they last spoke. */
    const sessions = new Map<string, Session>();
    let isOpen = true;

    /** Nobody hangs up over UDP. At the limit, the quietest sender has most likely gone to sleep. */
    function makeRoom(host: string): void {
      const { switchboard } = reception.core;
      if (switchboard.hasRoomFor(host)) return;

      const [peer, quietest] = sessions.entries().next().value ?? [];
      const isEdgeFull = switchboard.sessions.size >= reception.limits.maxConnections;
      if (peer === undefined || !(isEdgeFull || quietest?.wire.host === host)) return;
      sessions.delete(peer);
      quietest?.end();
    }

    function begin(peer: string, { address: host, port }: RemoteInfo): Session | undefined {
      makeRoom(host);
      const session = reception.begin({
        peer,
        host,
        idleS: reception.limits.datagramIdleS,
        write: (bytes) => isOpen && port > 0 && socket.send(bytes, port, host, () => {}),
        close: () => sessions.get(peer) === session && sessions.delete(peer),
      });
      return session;
    }

    socket.on('message', (datagram, sender) => {
      // It goes unconfirmed, so the station sends it again.
      if (reception.isFull) return reception.count('dropped_while_full');

      const peer = addressText({ host: sender.address, port: sender.port });
      const known = sessions.get(peer);
      sessions.delete(peer);
      const session = known && !known.isEnded ? known : begin(peer, sender);
      if (session) sessions.set(peer, session);
      session?.pushDatagram(datagram);
    });

    const address = await listen(socket, reception.address, reception.setting);
    socket.on('error', (error) => reception.logger.warn(`UDP: ${error.message}`));
    return {
      address,
      async stop() {
        isOpen = false;
        socket.close();
      },
    };
  },
};
