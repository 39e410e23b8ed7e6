import type { Logger } from '@thalweg/runtime';
import type { Kafka, KafkaMessage } from 'kafkajs';
import type { StoredRecord } from '../log.ts';
import type { KafkaSettings } from './settings.ts';

/** What the readers of one `KafkaLog` share. */
export interface Session {
  client: Kafka;
  settings: KafkaSettings;
  logger: Logger;
  /** Resolves once the topics exist and the schemas are registered. */
  prepare(): Promise<void>;
  /** Turns what was fetched into records. It waits for the registry if it must. */
  recordsOf(
    topic: string,
    partition: number,
    messages: readonly KafkaMessage[],
    signal: AbortSignal,
  ): Promise<StoredRecord[]>;
}
