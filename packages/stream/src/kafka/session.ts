import type { Logger } from '@thalweg/runtime';
import type { StoredRecord } from '../log.ts';
import type { KafkaSettings } from './settings.ts';

/** What the readers of one `KafkaLog` share. */
export interface Session {
  settings: KafkaSettings;
  logger: Logger;
  /** Resolves once the topics exist and the schemas are registered. */
  prepare(): Promise<void>;
  /** Gives the records of one topic our own schema ids. It waits for the registry if it must. */
  translate(records: readonly StoredRecord[], signal: AbortSignal): Promise<void>;
}
