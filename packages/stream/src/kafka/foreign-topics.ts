import type { Logger } from '@thalweg/runtime';
import type { z } from 'zod';
import type { StoredRecord, Subscription } from '../log.ts';
import type { Session } from './session.ts';
import { kafkaSettings } from './settings.ts';
import { GroupMember } from './subscription.ts';

/** How to reach a Kafka that is someone else's. */
export const foreignKafkaSettings = kafkaSettings
  .pick({
    sessionTimeoutS: true,
    tls: true,
    caFile: true,
    certFile: true,
    keyFile: true,
    sasl: true,
  })
  .extend({
    brokers: kafkaSettings.shape.brokers
      .unwrap()
      .refine((brokers) => brokers.length > 0, 'expected at least one broker')
      .describe('As host:port.'),
  });

/** Like `Log.subscribe`, for topics that Thalweg neither creates nor knows the schema of. */
export function readForeignTopics(
  given: z.output<typeof foreignKafkaSettings>,
  { group, topics, logger }: { group: string; topics: readonly string[]; logger: Logger },
  take: (records: StoredRecord[]) => Promise<void>,
): Subscription {
  const settings = { ...kafkaSettings.parse({ topicPrefix: '' }), ...given };
  const session: Session = {
    settings,
    logger,
    prepare: async () => {},
    translate: async () => {},
  };
  return new GroupMember(session, group, topics, { take });
}
