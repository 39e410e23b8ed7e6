// One suite for both stores.
import { buffer, text } from 'node:stream/consumers';
import {
  applyRetention,
  Conditions,
  clickHouseSettings,
  EmbeddedStore,
  MIGRATIONS,
  migrate,
  readPage,
  ServerStore,
} from '@thalweg/store';
import { beforeAll, describe, expect, test } from 'vitest';
import { atEnd, scratchFolder } from '../support/scratch.ts';
import { startClickHouse } from '../support/servers.ts';
import { event, load, MIN, series, T0 } from './events.ts';

const STORES = {
  embedded: () => EmbeddedStore.open(scratchFolder(), 'thalweg'),
  server: async () => new ServerStore(clickHouseSettings.parse(await startClickHouse())),
};

describe.each(Object.keys(STORES))('the %s store', (kind) => {
  let store;
  beforeAll(async () => {
    store = await STORES[kind]();
    atEnd(() => store.close());
    await Promise.all([migrate(store), migrate(store), migrate(store)]);
  });

  /** Each row as [minutes after T0, value]. */
  async function readings(station, view = 'observations') {
    const sql = `SELECT (toUnixTimestamp64Micro(time) - ${T0}) / ${MIN} AS at, value
      FROM ${view} WHERE station = {station:String} ORDER BY time, value`;
    return (await store.rows(sql, { station })).map(({ at, value }) => [at, value]);
  }
  const reporting = (station, values, fields = {}, own = {}) =>
    event(station, { series: [series(station, values, own)], ...fields });

  test('migrating at once from three sides runs everything, and migrating again nothing', async () => {
    const rows = await store.rows('SELECT DISTINCT name FROM migrations ORDER BY name');
    expect(rows.map(({ name }) => name)).toEqual(Object.keys(MIGRATIONS).sort());
    expect(await migrate(store)).toEqual([]);
  });

  test('every column has a comment', async () => {
    const bare = await store.rows(`
      SELECT table, name FROM system.columns
      WHERE database = currentDatabase() AND comment = '' AND table NOT IN (
        SELECT name FROM system.tables WHERE engine = 'MaterializedView')`);
    expect(bare).toEqual([]);
  });

  test('parameters stay text', async () => {
    const nasty = "a'b\\n\t\n\\' OR 1 -- 水 {x:String} \\N";
    const sql = 'SELECT {one:String} AS one, {many:Array(String)} AS many';
    expect(await store.rows(sql, { one: nasty, many: [nasty, ''] })).toEqual([
      { one: nasty, many: [nasty, ''] },
    ]);
  });

  test('a stream is one document, however long', async () => {
    const csv = await text(
      store.stream('SELECT number AS n FROM numbers({n:UInt32})', 'CSVWithNames', { n: 300_000 }),
    );
    expect([csv.split('\n').length, csv.match(/"n"/g).length]).toEqual([300_002, 1]);
  });

  test.each([
    'DROP TABLE migrations',
    'SELECT 1; DROP TABLE migrations',
    "INSERT INTO migrations (name) VALUES ('x')",
    `SELECT 1 INTO OUTFILE '${scratchFolder()}/out'`,
    "SELECT * FROM file('package.json', RawBLOB)",
  ])('typed SQL cannot %s', async (sql) => {
    await expect(buffer(store.ask(sql, 'TSV'))).rejects.toThrow();
    expect(await text(store.ask("SELECT 'file(', 1 FORMAT CSV", 'TSV'))).toBe('"file(",1\n');
  });

  test('a reading that is sent and delivered again shows once, with its first arrival', async () => {
    const [first, resent] = [reporting('once', [1, 2]), reporting('once', [1, 2])];
    for (const batch of [[resent], [first, first], [first]]) await load(store, batch);

    expect(await readings('once')).toEqual([
      [0, 1],
      [5, 2],
    ]);
    const sql =
      "SELECT DISTINCT toUnixTimestamp64Micro(received_at) AS at FROM observations WHERE station = 'once'";
    expect(await store.rows(sql)).toEqual([{ at: first.received_at }]);
  });

  test.each([
    ['a value beats a later null', [7, 1], [null, 2], 7],
    ['the later send time wins', [9, 1], [3, 2], 3],
    ['with one send time, the greater value wins', [-9, 1], [3, 1], 3],
  ])('%s, in either order', async (name, a, b, winner) => {
    for (const [index, order] of [
      [a, b],
      [b, a],
    ].entries()) {
      const station = `${name} ${index}`;
      for (const [value, sent] of order)
        await load(store, [reporting(station, [value], { sent_at: T0 + sent * MIN })]);

      expect(await readings(station)).toEqual([[0, winner]]);
      expect(await readings(station, 'latest_readings')).toEqual([[0, winner]]);
    }
  });

  test('intervals, channels, unmapped codes and test data do not collide; codes of one quantity do', async () => {
    const kinds = [
      {},
      { code: 'DRZ1' },
      { channel: '2' },
      { interval_us: 60 * MIN },
      { quantity: 'unmapped', code: 'FF01' },
      { quantity: 'unmapped', code: 'FF02' },
    ];
    await load(store, [
      event('apart', { series: kinds.map((own, index) => series('apart', [index], own)) }),
      reporting('apart', [99], { purpose: 'test' }),
    ]);

    expect((await readings('apart')).map(([, value]) => value)).toEqual([1, 2, 3, 4, 5]);
    expect(await readings('apart', 'test_observations')).toEqual([[0, 99]]);
  });

  test('a replay moves its readings, uncovers the next claim, and outlasts a late redelivery', async () => {
    const loser = reporting('moved', [1], { sent_at: T0 });
    const winner = reporting('moved', [2, 3], { sent_at: T0 + MIN });
    await load(store, [loser, winner]);

    const moved = {
      ...winner,
      revision: 5,
      series: [series('moved', [2, 3], { start: T0 - 60 * MIN })],
    };
    for (const one of [moved, winner, moved]) await load(store, [one]);

    expect(await readings('moved')).toEqual([
      [-60, 2],
      [-55, 3],
      [0, 1],
    ]);
    expect(await readings('moved', 'latest_readings')).toEqual([[0, 1]]);
  });

  test('within one batch too, a higher revision replaces a lower', async () => {
    const original = reporting('batch', [9], { received_at: T0 + 400 * 1440 * MIN });
    const replayed = { ...original, revision: 1, series: [series('batch', [1])] };
    await load(store, [original, replayed, original]);
    expect(await readings('batch')).toEqual([[0, 1]]);
    expect(await readings('batch', 'latest_readings')).toEqual([[0, 1]]);
  });

  test('of two replays the later wins, and takes back relayed readings and details', async () => {
    const texts = [{ station: 'relayed', time: T0, code: 'RGZS', text: 'old' }];
    const original = event('relay', { series: [series('relayed', [1])], texts });
    const replayed = (revision, minutes) => ({
      ...original,
      revision,
      texts: [],
      series: [series('relayed', [revision], { start: T0 + minutes * MIN })],
    });
    for (const one of [original, replayed(9, 1), replayed(8, 2)]) await load(store, [one]);

    expect(await readings('relayed')).toEqual([[1, 9]]);
    expect(await readings('relayed', 'latest_readings')).toEqual([[1, 9]]);
    expect(await store.rows("SELECT * FROM texts WHERE station = 'relayed'")).toEqual([]);
  });

  test('the latest value passes over nulls and a clock that runs ahead', async () => {
    const ahead = { start: T0 + 9000 * MIN, flags: ['clock_ahead'] };
    await load(store, [reporting('latest', [1, 2, null]), reporting('latest', [8], {}, ahead)]);
    expect(await readings('latest', 'latest_readings')).toEqual([[5, 2]]);
  });

  test('clocks spread over centuries go in as one batch', async () => {
    const months = Array.from({ length: 1500 }, (_, index) => Date.UTC(1850, 3 * index) * 1000);
    await load(
      store,
      months.map((start) => reporting('clocks', [1], {}, { start })),
    );
    expect(await readings('clocks')).toHaveLength(1500);
  });

  test("a meter's digits stay exact, and a malformed number is refused as data", async () => {
    const meter = (values) =>
      event('meter', { registers: [series('meter', values)], valve: 'shut' });
    await load(store, [meter(['12345678901234567890.123456789', null])], 'meter');

    expect(await readings('meter', 'meter_readings')).toEqual([
      [0, '12345678901234567890.123456789'],
      [5, null],
    ]);
    expect(await store.rows("SELECT name, value FROM properties WHERE station = 'meter'")).toEqual([
      { name: 'valve', value: '"shut"' },
    ]);
    await expect(load(store, [meter(['1,5'])], 'meter')).rejects.toMatchObject({
      isAboutData: true,
    });
  });

  test('pages follow on from each other', async () => {
    await load(store, [reporting('paged', [1, 2, 3, 4, 5])]);
    const pages = [];
    let after;
    do {
      const where = new Conditions().equal({ station: 'paged' });
      const query = {
        select: '*',
        from: 'observations',
        order: { time: 'DateTime64', interval_s: 'Float64' },
      };
      const { items, next } = await readPage(store, {
        ...query,
        where,
        isDescending: true,
        limit: 2,
        after,
      });
      pages.push(items.map(({ value }) => value));
      after = next ?? undefined;
    } while (after);
    expect(pages).toEqual([[5, 4], [3, 2], [1]]);
  });

  test('retention is set, changed and removed', async () => {
    const sql =
      "SELECT extract(engine_full, 'TTL [^)]*.') AS ttl FROM system.tables WHERE name = 'raw_bytes'";
    for (const [days, ttl] of [
      [30, 'TTL stored_at + toIntervalDay(30)'],
      [0, ''],
      [0, ''],
    ]) {
      await applyRetention(store, { rawRetentionDays: days, deadLetterRetentionDays: days });
      expect(await store.rows(sql)).toEqual([{ ttl }]);
    }
  });
});
