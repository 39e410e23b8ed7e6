import { list } from '@thalweg/runtime';
import { foreignKafkaSettings, readForeignTopics } from '@thalweg/stream';
import { z } from 'zod';
import type { Transport } from '../../transport.ts';
import { CarriedMeters, reply } from './meters.ts';
import { QUEUE_FORMATS, queueFormat } from './notice.ts';

const options = foreignKafkaSettings.extend({
  topics: list(z.string().regex(/^[\w.-]+$/, 'expected the name of a topic'))
    .refine((topics) => topics.length > 0, 'expected at least one topic')
    .describe("The carrier's topics."),
  group: z.string().min(1).default('thalweg').describe('The consumer group.'),
  format: queueFormat,
  reply,
});

const NOTHING = Buffer.alloc(0);

/** A carrier's Kafka as a source. An offset is committed only when all before it is durable. */
export const carrierKafka: Transport<z.output<typeof options>> = {
  name: 'carrierKafka',
  options,

  async open(reception, { topics, group, format, reply, ...settings }) {
    const meters = new CarriedMeters(reception, reply);
    const { logger } = reception;

    const member = readForeignTopics(settings, { group, topics, logger }, async (records) => {
      for (const { topic, value } of records) {
        const bytes = value ?? NOTHING;
        const delivery = { notices: QUEUE_FORMATS[format](bytes), bytes, route: topic };
        if (!(await meters.takeWhenReady(delivery))) return;
      }
      await meters.durable();
      // After a failed commit the records come again, and SQL shows their readings once.
      await member.commit(records.slice(-1)).catch(() => reception.count('commit_failed'));
    });

    return {
      async stop() {
        await member.stop();
        await meters.stop();
      },
    };
  },
};
