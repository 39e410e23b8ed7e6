import { type Logger, retry } from '@thalweg/runtime';
import { type Log, type LogRecord, MAX_RECORD_BYTES, RecordTooLarge, sizeOf } from './log.ts';
import { poisonLetterOf } from './records.ts';

/** What a dead letter keeps of a record that was too large to send. */
const EXCERPT_BYTES = 16 * 1024;

export interface Delivery {
  /** For the dead letter. */
  stage: string;
  logger: Logger;
  signal: AbortSignal;
  /** Keeps a record that is too large, and says where. */
  park?(record: LogRecord): string;
}

/**
 * Appends, however long the log is away. A record that is too large becomes a dead letter,
 * so that it holds up no other.
 */
export async function deliver(
  log: Log,
  records: readonly LogRecord[],
  delivery: Delivery,
): Promise<void> {
  const [first] = records;
  if (!first) return;

  try {
    if (records.some((record) => sizeOf(record) > MAX_RECORD_BYTES)) {
      throw new RecordTooLarge(`the limit is ${MAX_RECORD_BYTES} bytes`);
    }
    await retry('write to the log', delivery, () => log.append(records));
  } catch (error) {
    if (!(error instanceof RecordTooLarge)) throw error;

    if (records.length > 1) {
      const half = records.length >> 1;
      await deliver(log, records.slice(0, half), delivery);
      await deliver(log, records.slice(half), delivery);
    } else {
      const letter = letterAbout(first, error, delivery);
      await retry('write to the log', delivery, () => log.append([letter]));
    }
  }
}

function letterAbout(record: LogRecord, error: Error, { stage, park }: Delivery): LogRecord {
  const place = park ? `; it is kept in ${park(record)}` : '';
  const reason = `${record.topic} takes no record of ${sizeOf(record)} bytes (${error.message})`;
  const value = record.value?.subarray(0, EXCERPT_BYTES) ?? null;
  const excerpt = { ...record, value, partition: -1, offset: -1 };
  return poisonLetterOf(excerpt, stage, 'record.too_large', reason + place);
}
