import type { CommandJournal } from '@thalweg/commands';
import {
  counter,
  histogram,
  type Logger,
  messageOf,
  now,
  retry,
  type Service,
} from '@thalweg/runtime';
import { type SchemaName, SECOND } from '@thalweg/schemas';
import { type Store, StoreError } from '@thalweg/store';
import {
  consume,
  deliver,
  type Log,
  type LogRecord,
  poisonLetterOf,
  type StoredRecord,
  TOPICS,
  type Topic,
  UnreadableRecord,
} from '@thalweg/stream';
import { storeCommandStates } from './command-states.ts';
import { headOf, type Loader, loaderOf } from './loaders.ts';

export interface SinkParts {
  log: Log;
  topics: readonly Topic[];
  /** Migrated already. */
  store: Store;
  journal: CommandJournal;
  logger: Logger;
}

interface Item {
  record: StoredRecord;
  row: unknown;
}

const stored = counter('records_stored', 'Records that the sink has inserted, by schema.');
const freshness = histogram(
  'freshness_seconds',
  'From the arrival of the oldest message of a batch until it shows in SQL.',
  [0.25, 0.5, 1, 2, 5, 10, 30, 60, 300, 3600],
);

/** Copies every topic into ClickHouse. */
export function startSink({ log, topics, store, journal, logger }: SinkParts): Service {
  const schemas = new Map(topics.map(({ name, schema }) => [name, schema]));
  const loaders = new Map(topics.map(({ schema }) => [schema, loaderOf(schema)]));
  const obstacles = new Map<Loader, string>();

  async function handle(batch: StoredRecord[], signal: AbortSignal): Promise<void> {
    const letters: LogRecord[] = [];
    const refuse = (record: StoredRecord, code: string, error: unknown): void => {
      letters.push(poisonLetterOf(record, 'sink', code, error));
    };

    /** Halves a batch that ClickHouse refuses until the rows at fault stand alone. */
    async function load(loader: Loader, items: Item[]): Promise<void> {
      const rows = items.map(({ row }) => row);
      const refusal = await retry('write to ClickHouse', { logger, signal }, () =>
        loader.insert(store, rows).catch((error) => {
          obstacles.set(loader, messageOf(error));
          return refusalOf(error, items);
        }),
      );
      obstacles.delete(loader);
      if (!refusal) return;

      // The letter gives only the name of the error, whose text may quote a secret.
      const half = items.length >> 1;
      if (half === 0)
        return refuse(
          (items[0] as Item).record,
          'store.refused',
          `ClickHouse refused it: ${refusal.type}`,
        );
      await load(loader, items.slice(0, half));
      await load(loader, items.slice(half));
    }

    const bySchema = new Map<SchemaName, Item[]>();
    for (const record of batch) {
      const schema = schemas.get(record.topic) as SchemaName;
      try {
        const row = (loaders.get(schema) as Loader).rowOf(record);
        if (!bySchema.has(schema)) bySchema.set(schema, []);
        bySchema.get(schema)?.push({ record, row });
      } catch (error) {
        if (!(error instanceof UnreadableRecord)) throw error;
        refuse(record, 'record.unreadable', error);
      }
    }

    const loads = [...bySchema].map(async ([schema, items]) => {
      await load(loaders.get(schema) as Loader, items);
      stored({ schema }).value += items.length;
      if (schema.endsWith('Event')) noteFreshness(items);
    });
    await Promise.all(loads);
    await deliver(log, letters, { stage: 'sink', logger, signal });
  }

  const services = [
    storeCommandStates(journal, store, logger),
    consume(log, logger, {
      group: 'sink',
      topics: topics.map(({ name }) => name),
      // Each insert makes a part that must be merged, so few and large ones cost far less.
      paceMs: [100, 1000],
      batchBytes: 16 * 1024 * 1024,
      // A replayed event must find what came before it in the table.
      overlap: 1,
      handle,
    }),
  ];
  return {
    stop: async () => void (await Promise.all(services.map((one) => one.stop()))),
    // `/readyz` is public, so it gets only the start: the rest of an error may quote a row.
    problem: () =>
      [...obstacles.values()].map((error) => `inserts fail: ${error.slice(0, 24)}…`)[0],
  };
}

/** Returns an error that is about the rows, and throws one that may pass. */
function refusalOf(error: unknown, items: Item[]): StoreError {
  if (!(error instanceof StoreError && error.isAboutData)) throw error;

  // If even our own letter about a refusal is refused, the fault is the table's, not the row's.
  const { topic, value } = (items[0] as Item).record;
  const isOurLetter = topic === TOPICS.deadLetters.name && value?.includes('store.refused');
  if (items.length === 1 && isOurLetter) throw error;
  return error;
}

/** The oldest event of a batch is the first from one of its partitions. */
function noteFreshness(items: Item[]): void {
  const firsts = items.filter(
    (one, at) => one.record.partition !== items[at - 1]?.record.partition,
  );
  const heads = firsts.map(({ row }) => headOf(row as Buffer)).filter((one) => one.revision === 0);
  const oldest = heads.reduce((time, head) => Math.min(time, head.received_at), now());
  if (heads.length > 0) freshness.record((now() - oldest) / SECOND);
}
