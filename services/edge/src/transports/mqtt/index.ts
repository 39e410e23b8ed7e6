import { tlsFiles } from '@thalweg/runtime';
import { z } from 'zod';
import type { Transport } from '../../transport.ts';
import { sharedOptions } from '../messages/options.ts';
import { serveSockets } from '../messages/sockets.ts';

const options = z.strictObject({ ...sharedOptions, tls: tlsFiles.optional() });

/** The edge as an MQTT 3.1.1 broker. */
export const mqtt: Transport<z.output<typeof options>> = {
  name: 'mqtt',
  options,

  async open(reception, given) {
    const { Broker } = await import('./broker.ts');
    const broker = new Broker(reception, given);
    await broker.start();

    try {
      const server = await serveSockets(reception, given, (socket) => broker.accept(socket));
      return { ...server, stop: () => server.stop().finally(() => broker.stop()) };
    } catch (error) {
      await broker.stop();
      throw error;
    }
  },
};
