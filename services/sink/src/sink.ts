import type { CommandJournal } from '@thalweg/commands';
import { counter, histogram, type Logger, messageOf, retry, type Service } from '@thalweg/runtime';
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
} from '@thalweg/stream';
import { storeCommandStates } from './command-states.ts';
import { type Cargo, type Loader, loaderOf } from './loaders.ts';
import { Shipment } from './shipment.ts';

export interface SinkParts {
  log: Log;
  topics: readonly Topic[];
  /** Migrated already. */
  store: Store;
  journal: CommandJournal;
  logger: Logger;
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

  function pack(records: StoredRecord[]): Cargo[] {
    const schema = schemas.get(records[0]?.topic ?? '');
    return (schema && loaders.get(schema)?.pack?.(records)) ?? records;
  }

  async function handle(batch: Cargo[], signal: AbortSignal): Promise<void> {
    const letters: LogRecord[] = [];
    const refuse = (record: StoredRecord, code: string, error: unknown): void => {
      letters.push(poisonLetterOf(record, 'sink', code, error));
    };

    /** Halves what ClickHouse refuses until the rows at fault stand alone, and counts the others. */
    async function load(shipment: Shipment): Promise<number> {
      const { loader, items, parcels } = shipment;
      const rows = items.map(({ row }) => row);
      const refusal = await retry('write to ClickHouse', { logger, signal }, () =>
        loader.insert(store, rows, parcels).catch((error) => {
          obstacles.set(loader, messageOf(error));
          return refusalOf(error, shipment);
        }),
      );
      obstacles.delete(loader);
      if (!refusal) return shipment.count;

      // The letter gives only the name of the error, whose text may quote a secret.
      const { only } = shipment;
      if (only) refuse(only, 'store.refused', `ClickHouse refused it: ${refusal.type}`);

      let count = 0;
      for (const half of only ? [] : shipment.halves()) count += await load(half);
      return count;
    }

    const loads = [...loaders].map(async ([schema, loader]) => {
      const cargo = batch.filter(({ topic }) => schemas.get(topic) === schema);
      const shipment = Shipment.of(loader, cargo, (record, error) =>
        refuse(record, 'record.unreadable', error),
      );
      if (shipment.count === 0) return;

      const count = await load(shipment);
      stored({ schema }).value += count;
      const ageS = schema.endsWith('Event') ? shipment.ageS : undefined;
      if (ageS !== undefined) freshness.record(ageS);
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
      pack,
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
function refusalOf(error: unknown, { only }: Shipment): StoreError {
  if (!(error instanceof StoreError && error.isAboutData)) throw error;

  // If even our own letter about a refusal is refused, the fault is the table's, not the row's.
  const isOurLetter =
    only?.topic === TOPICS.deadLetters.name && only.value?.includes('store.refused');
  if (isOurLetter) throw error;
  return error;
}
