import { PROTOCOL_NAMES } from '@thalweg/protocols';
import { type Logger, retry, type Service } from '@thalweg/runtime';
import type { RawMessage } from '@thalweg/schemas';
import {
  consume,
  deliver,
  groupByTopic,
  type Log,
  type LogRecord,
  rawTopic,
  readRecord,
  type StoredRecord,
  UnreadableRecord,
} from '@thalweg/stream';
import { FailureWatch } from './failure-watch.ts';
import { decode, eventRecord, type Knowledge, recordsOf } from './step.ts';

/** The registry must be loaded: without it, readings would get the wrong zone or scale. */
export interface DecoderParts extends Knowledge {
  log: Log;
  logger: Logger;
}

interface Doubtful {
  message: RawMessage;
  trace: string | undefined;
}

/** Turns every raw topic into events. */
export function startDecoder(parts: DecoderParts): Service {
  const { log, logger, registry } = parts;
  const watch = new FailureWatch(logger);
  const protocols = new Map(PROTOCOL_NAMES.map((name) => [rawTopic(name).name, name]));

  async function handle(batch: StoredRecord[], signal: AbortSignal): Promise<void> {
    const output: LogRecord[] = [];

    for (const [topic, records] of groupByTopic(batch)) {
      const doubtful = decodeAll(records, parts, output);
      // A key that was rotated a moment ago may still be on its way here.
      if (doubtful.length > 0) {
        await retry('read the registry', { logger, signal }, () => registry.catchUp());
      }

      const outcomes = doubtful.map((one) => ({ ...one, outcome: decode(one.message, parts) }));
      for (const { message, outcome, trace } of outcomes) {
        output.push(...recordsOf(message, outcome).map((record) => ({ ...record, trace })));
      }
      const failed = outcomes.filter(({ outcome }) => outcome.fault).length;
      watch.note(protocols.get(topic) as string, records.length, failed);
    }
    await deliver(log, output, { stage: 'decoder', logger, signal });
  }

  const consumer = consume(log, logger, {
    group: 'decoder',
    topics: [...protocols.keys()],
    paceMs: [50, 100],
    // Events are three times the size, and the Kafka client copies them three times.
    batchBytes: 256 * 1024,
    overlap: 3,
    handle,
  });
  return { stop: () => consumer.stop(), problem: () => watch.problem };
}

/** The hot path. It returns the messages that did not go smoothly. */
function decodeAll(records: StoredRecord[], knowledge: Knowledge, output: LogRecord[]): Doubtful[] {
  const doubtful: Doubtful[] = [];

  for (const record of records) {
    let message: RawMessage | undefined;
    try {
      message = readRecord('RawMessage', record);
      const { event, fault } = decode(message, knowledge);
      if (event && !fault) output.push(eventRecord(event, record.key, record.trace));
      else doubtful.push({ message, trace: record.trace });
    } catch (error) {
      // The sink reads the same record, and writes the one dead letter about it.
      if (message) doubtful.push({ message, trace: record.trace });
      else if (!(error instanceof UnreadableRecord)) throw error;
    }
  }
  return doubtful;
}
