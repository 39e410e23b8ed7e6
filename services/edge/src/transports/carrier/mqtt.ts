import { list, messageOf } from '@thalweg/runtime';
import { z } from 'zod';
import type { Transport } from '../../transport.ts';
import { brokerLogin } from '../mqtt/broker-login.ts';
import { CarriedMeters, reply } from './meters.ts';
import { QUEUE_FORMATS, queueFormat } from './notice.ts';

const options = brokerLogin.extend({
  topics: list(z.string())
    .refine((topics) => topics.length > 0, 'expected at least one topic')
    .describe('What to subscribe to.'),
  format: queueFormat,
  reply,
});

/** In a SUBACK. */
const REFUSED = 0x80;

/** A carrier's MQTT broker as a source. A message is acknowledged only when it is durable. */
export const carrierMqtt: Transport<z.output<typeof options>> = {
  name: 'carrierMqtt',
  options,

  async open(reception, { topics, format, reply, ...login }) {
    const { logger } = reception;
    const meters = new CarriedMeters(reception, reply);
    const { connectToBroker, leaveBroker } = await import('../mqtt/outside-broker.ts');
    const client = connectToBroker(reception, login);

    // Until `done`, the library neither acknowledges the message nor reads the next.
    client.handleMessage = async ({ topic, payload }, done) => {
      const { stream } = client;
      const bytes = Buffer.from(payload);
      const delivery = { notices: QUEUE_FORMATS[format](bytes), bytes, route: topic };
      const isTaken = await meters.takeWhenReady(delivery);
      // On a later connection its number could be another message's.
      if (isTaken && stream === client.stream) done();
    };

    let problem: string | undefined;
    const warn = (reason: string): void => {
      if (reason !== problem) logger.warn(`cannot read the carrier's broker: ${reason}`);
      problem = reason;
    };
    client.on('error', (error) => warn(messageOf(error)));
    client.on('connect', () =>
      client.subscribe(topics, { qos: 1 }, (error, grants = []) => {
        if (error) warn(messageOf(error));
        else if (grants.some(({ qos }) => qos === REFUSED)) warn('it refused a topic');
        else {
          problem = undefined;
          reception.count('subscribed');
          logger.info("reading the carrier's broker");
        }
      }),
    );

    return {
      async stop() {
        await meters.stop();
        await leaveBroker(client);
      },
    };
  },
};
