import { createHash } from 'node:crypto';
import { tstp } from '@thalweg/formats';
import { type Logger, retry, type Service } from '@thalweg/runtime';
import {
  findSeries,
  readValues,
  type Selection,
  type SeriesKey,
  SinkLedger,
  type Store,
  takenBack,
} from '@thalweg/store';
import { consume, type Log, type StoredRecord, TOPICS, waitForGroup } from '@thalweg/stream';
import { Changes } from './changes.ts';
import { Courier } from './courier.ts';
import type { Target } from './target.ts';

export interface SinkParts {
  log: Log;
  store: Store;
  logger: Logger;
}

type SinkSettings = Selection & { history: boolean };

const EVENT_TOPICS = [TOPICS.hydro.name, TOPICS.meter.name];
const HISTORY_AT_ONCE = 100_000;

/**
 * Keeps a target up to date with some series. Events say when to look, and the store what to send:
 * only it knows which of two values has won, and what lies between two late readings.
 */
export function startSink(
  name: string,
  settings: SinkSettings,
  target: Target,
  { log, store, logger }: SinkParts,
): Service {
  const aborter = new AbortController();
  const context = { logger, signal: aborter.signal };
  const ledger = new SinkLedger(store, name);
  const courier = new Courier(name, target, ledger, context);

  async function handle(batch: StoredRecord[]): Promise<void> {
    const changes = new Changes(settings);
    for (const record of batch) changes.addRecord(record);
    if (changes.isEmpty) return;

    await waitForGroup(log, 'sink', EVENT_TOPICS, context);
    const gone = await retry('read the store', context, () => takenBack(store, changes.replayed));
    for (const change of gone) changes.add(change);
    await courier.deliver(changes.list());
  }

  async function exportHistory(): Promise<void> {
    const given = JSON.stringify({ ...settings, password: '' });
    const hash = createHash('sha256').update(given).digest('hex');
    if (!settings.history || (await ledger.hasHistory(hash))) return;

    const keys: SeriesKey[] = [];
    for await (const { key } of findSeries(store, settings)) keys.push(key);
    for (const key of keys) {
      const times: number[] = [];
      for await (const batch of readValues(store, key, tstp.ALL_TIME)) {
        for (const { time } of batch) times.push(time);
        if (times.length >= HISTORY_AT_ONCE)
          await courier.deliver([{ key, times: times.splice(0) }]);
      }
      if (times.length > 0) await courier.deliver([{ key, times }]);
    }
    await ledger.finishHistory(hash);
  }

  const consumer = consume(log, logger, {
    group: `export.${name}`,
    topics: EVENT_TOPICS,
    paceMs: [200, 5000],
    batchBytes: 2 * 1024 * 1024,
    overlap: 1,
    handle(batch, signal) {
      const abort = () => aborter.abort();
      signal.addEventListener('abort', abort);
      return handle(batch).finally(() => signal.removeEventListener('abort', abort));
    },
  });

  const loops = Promise.all(
    [courier.workOffBacklog(), retry(`export the history to ${name}`, context, exportHistory)].map(
      (loop) =>
        loop.catch((error) => {
          if (!aborter.signal.aborted) throw error;
        }),
    ),
  );

  return {
    async stop() {
      await consumer.stop();
      aborter.abort();
      await loops;
    },
  };
}
