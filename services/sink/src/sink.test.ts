import { prometheusText, quietLogger } from '@thalweg/runtime';
import { EmbeddedStore, migrate } from '@thalweg/store';
import { allTopics, EmbeddedLog, recordOf, TOPICS, waitForGroup } from '@thalweg/stream';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { event, series } from '../../../test/contract/events.ts';
import { cleanUp, scratchFolder } from '../../../test/support/scratch.ts';
import { loaderOf } from './loaders.ts';
import { Parcel } from './parcel.ts';
import { startSink } from './sink.ts';

const topics = allTopics([]);
const journal = { ledger: { recent: [] }, watch: () => () => {} };
let store;
let log;
let sink;

beforeAll(async () => {
  store = await EmbeddedStore.open(scratchFolder(), 'thalweg');
  await migrate(store);
  log = new EmbeddedLog(scratchFolder(), topics, quietLogger);
  sink = startSink({ log, topics, store, journal, logger: quietLogger });
});
afterAll(async () => {
  await sink.stop();
  await log.close();
  await store.close();
  await cleanUp();
});

const recordFor = (one) => recordOf(TOPICS.hydro, `n/${one.station}`, one);
const level = (station, value, fields = {}) =>
  event(station, { series: [series(station, [value])], ...fields });

async function deliver(records) {
  await log.append(records);
  for (const { name } of [TOPICS.hydro, TOPICS.deadLetters]) {
    await waitForGroup(log, 'sink', [name], { logger: quietLogger });
  }
}

const levelsAt = (prefix) =>
  store.rows(
    'SELECT station, value FROM observations WHERE startsWith(station, {prefix:String}) ORDER BY ALL',
    { prefix },
  );

test('a row that ClickHouse refuses is found inside its parcel, and its fellows are stored', async () => {
  const records = [1, 2, 3, 4, 5].map((n) =>
    recordFor(level(`a${n}`, n, n === 4 ? { message_id: 'no uuid' } : {})),
  );
  await deliver(records);

  expect(await levelsAt('a')).toEqual([1, 2, 3, 5].map((n) => ({ station: `a${n}`, value: n })));
  expect(
    await store.rows('SELECT code, station, peer, hex(bytes) AS hex FROM dead_letter_bytes'),
  ).toEqual([
    {
      code: 'store.refused',
      station: 'a4',
      peer: 'events.hydro/0@3',
      hex: records[3].value.toString('hex').toUpperCase(),
    },
  ]);
  expect(await prometheusText()).toContain('records_stored_total{schema="HydroEvent"} 4\n');
});

test('a replay takes back an event that came in the same batch', async () => {
  const first = level('b1', 1);
  const replayed = { ...first, revision: 1, series: [series('b2', [2])] };
  await deliver([first, replayed, level('b3', 3)].map(recordFor));

  expect(await levelsAt('b')).toEqual([
    { station: 'b2', value: 2 },
    { station: 'b3', value: 3 },
  ]);
});

test('a parcel gives back its records, and takes none that needs more than its table', () => {
  const stored = (record, offset) => ({ ...record, partition: 2, offset });
  const plain = [stored(recordFor(level('站', 1)), 7), stored(recordFor(level('c22', null)), 11)];
  const others = [
    stored(recordFor(level('c3', 3, { revision: 1 })), 8),
    stored(recordFor(level('c4', 4, { protocol: 'alert2' })), 9),
    stored({ ...plain[0], value: plain[0].value.subarray(0, -1) }, 10),
  ];

  const [parcel, ...rest] = loaderOf('HydroEvent').pack([plain[0], ...others, plain[1]]);
  expect(parcel).toBeInstanceOf(Parcel);
  expect(parcel.unpack()).toEqual(plain);
  expect(rest).toEqual(others);
});
