import { readFileSync } from 'node:fs';
import { list, messageOf, secret, UsageError } from '@thalweg/runtime';
import { z } from 'zod';
import type { Transport } from '../../transport.ts';
import { CarriedMeters, reply } from './meters.ts';
import { QUEUE_FORMATS, queueFormat } from './notice.ts';

const options = z.strictObject({
  url: z
    .string()
    .regex(/^mqtts?:\/\/[^/@]+$/, 'expected mqtt://host:port or mqtts://host:port')
    .describe("The carrier's broker."),
  username: z.string().optional().describe('The access key.'),
  password: secret.optional().describe('The secret key, as the carrier derives it.'),
  caFile: z.string().optional().describe("The broker's certificate authority, in PEM."),
  clientId: z
    .string()
    .min(1)
    .optional()
    .describe('The broker queues for this name. By default, one made from the edge and listener.'),
  topics: list(z.string())
    .refine((topics) => topics.length > 0, 'expected at least one topic')
    .describe('What to subscribe to.'),
  format: queueFormat,
  reply,
});

const PUBACK = 0x40;
const REFUSED = 0x80;
/** Given to the library, it stops it from acknowledging a message itself. */
const ACKNOWLEDGE_LATER = new Error('the message is not durable yet');

/** A carrier's MQTT broker as a source. A message is acknowledged only when it is durable. */
export const carrierMqtt: Transport<z.output<typeof options>> = {
  name: 'carrierMqtt',
  options,

  async open(reception, { url, username, password, caFile, clientId, topics, format, reply }) {
    const { logger, core, listener } = reception;
    const meters = new CarriedMeters(reception, reply);
    const { connect } = await import('mqtt');

    const client = connect(url, {
      clientId: clientId ?? `thalweg-${core.edgeId}-${listener.name}`,
      username,
      password,
      ca: caFile && readAuthority(caFile, reception.setting),
      // The broker keeps what comes while the edge is away.
      clean: false,
      resubscribe: false,
      reconnectOnConnackError: true,
    });

    // The library reads no further until `next` is called. Were it also to acknowledge then, each
    // message would wait for the disk alone.
    client.handleMessage = async ({ topic, payload, qos, messageId = 0 }, next) => {
      const { stream } = client;
      const bytes = Buffer.from(payload);
      const delivery = { notices: QUEUE_FORMATS[format](bytes), bytes, route: topic };
      const isTaken = await meters.takeWhenReady(delivery);
      next(ACKNOWLEDGE_LATER);

      if (!isTaken || qos === 0) return;
      await meters.durable();
      if (stream.writable) stream.write(Buffer.of(PUBACK, 2, messageId >> 8, messageId & 0xff));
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
        await client.endAsync(true);
      },
    };
  },
};

function readAuthority(file: string, setting: string): Buffer {
  try {
    return readFileSync(file);
  } catch (error) {
    throw new UsageError(`${setting}.carrierMqtt.caFile: ${messageOf(error)}`);
  }
}
