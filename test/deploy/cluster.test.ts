// The cluster's schema, as far as one process of the ClickHouse engine can run it.
import { applyRetention, clickHouseSettings, migrate, ServerStore } from '@thalweg/store';
import { beforeAll, describe, expect, test } from 'vitest';
import { LEVEL_AND_VOLTAGE, report } from '../e2e/frames.ts';
import { expectColumn } from '../support/clients.ts';
import { runThalweg } from '../support/program.ts';
import { atEnd } from '../support/scratch.ts';
import { startThalweg } from '../support/thalweg.ts';
import { dial } from '../support/wire.ts';
import {
  clusterOf,
  startCluster,
  startEngine,
  startFront,
  unreplicated,
  viewQueries,
  withoutOnCluster,
} from './engine.ts';

function storeAt(url, more = {}) {
  const settings = clickHouseSettings.parse({ url, cluster: { name: 'thalweg' }, ...more });
  const store = new ServerStore(settings);
  atEnd(() => store.close());
  return store;
}

describe('with two shards', () => {
  let engine;
  beforeAll(async () => {
    engine = await startEngine(clusterOf(2));
  });

  test('every stored table is replicated, and sharded by a part of its sorting key', async () => {
    const front = await startFront(engine, withoutOnCluster);
    const store = storeAt(front.url, { database: 'replicated' });
    // Its ledger cannot be written here.
    const execute = store.execute.bind(store);
    store.execute = async (sql) => (sql.startsWith('INSERT') ? undefined : execute(sql));
    await migrate(store);

    const tables = await store.rows(`
      SELECT name, engine, engine_full, sorting_key FROM system.tables
      WHERE database = currentDatabase()`);
    const named = (name) => tables.find((table) => table.name === name);
    expect(named('hydro_claims_local').engine_full).toContain(
      "ReplicatedReplacingMergeTree('/clickhouse/thalweg/{shard}/replicated/hydro_claims', '{replica}', version)",
    );
    expect(named('hydro_claims').engine_full).toBe(
      "Distributed('thalweg', 'replicated', 'hydro_claims_local', cityHash64(network, station))",
    );

    for (const local of tables.filter(({ engine }) => engine.endsWith('MergeTree'))) {
      expect(local.engine).toMatch(/^Replicated/);
      const [, key] = /cityHash64\((.*?)\)/.exec(named(local.name.slice(0, -6)).engine_full);
      expect(local.sorting_key.split(', ')).toEqual(expect.arrayContaining(key.split(', ')));
    }

    // As they were sent, before the front took the clause out.
    for (const { sql } of front.requests.filter(({ sql }) => sql.startsWith('CREATE'))) {
      const parsed = await storeAt(engine.url, { database: 'system' }).rows(
        'SELECT formatQuerySingleLine({sql:String}) AS text',
        { sql },
      );
      expect(parsed[0].text).toMatch(/^CREATE [A-Z ]+ \w+ ON CLUSTER thalweg\b/);
    }
    expect(front.requests.at(-1).settings).toMatchObject({
      distributed_foreground_insert: '1',
      insert_quorum: 'auto',
    });
  });

  test('every view can be asked', async () => {
    const store = storeAt((await startFront(engine, unreplicated)).url);
    await migrate(store);
    expect(await migrate(store)).toEqual([]);

    const queries = await viewQueries((sql) => store.rows(sql));
    expect(queries).toContain('SELECT * FROM daily_consumption');
    for (const sql of queries) await expect(store.rows(sql), sql).resolves.toBeInstanceOf(Array);
  });

  test('retention is set on the shards, once', async () => {
    const front = await startFront(engine, unreplicated);
    const store = storeAt(front.url);
    for (let round = 0; round < 2; round++) {
      await applyRetention(store, { rawRetentionDays: 30, deadLetterRetentionDays: 0 });
    }
    expect(front.requests.map(({ sql }) => sql).filter((sql) => sql.startsWith('ALTER'))).toEqual([
      "ALTER TABLE raw_bytes_local ON CLUSTER 'thalweg' MODIFY TTL stored_at + INTERVAL 30 DAY",
    ]);
  });

  test('a statement that has no rule is refused, and not run on one server', async () => {
    await expect(storeAt(engine.url).execute('DROP TABLE hearings')).rejects.toThrow(
      'no rule carries this over to a cluster: DROP TABLE hearings',
    );
  });

  test('a process that was not told of the cluster refuses its database', async () => {
    const env = { THALWEG_CLICKHOUSE_URL: engine.url };
    expect(await runThalweg(['migrate'], { env })).toMatchObject({
      status: 2,
      stderr: 'thalweg: clickhouse.cluster: the database thalweg was made for a cluster\n',
    });
  });
});

test('migrate --print gives the schema for an administrator to run', async () => {
  const env = { THALWEG_CLICKHOUSE_CLUSTER_NAME: 'east' };
  const { stdout } = await runThalweg(['migrate', '--print'], { env });
  expect(stdout).toMatch(
    /^CREATE DATABASE IF NOT EXISTS thalweg ON CLUSTER 'east';\n\nUSE thalweg;/,
  );
  expect(stdout).toContain("CREATE TABLE IF NOT EXISTS meter_claims_local ON CLUSTER 'east' (");
});

test('through Distributed tables, a resend shows once and a replay takes back what was wrong', async () => {
  const thalweg = await startThalweg({ clickhouse: await startCluster() });
  const line = await dial(thalweg.port('sl651', 'tcp'));
  line.socket.write(Buffer.concat([report(LEVEL_AND_VOLTAGE), report(LEVEL_AND_VOLTAGE)]));

  const levels = (view) => `
    SELECT concat(formatDateTime(time, '%R'), ' ', toString(value)) FROM ${view}
    WHERE quantity = 'stage'`;
  await expectColumn(thalweg, 'SELECT count() FROM raw_messages', [2]);
  await expectColumn(thalweg, levels('observations'), ['00:00 12.345']);

  await thalweg.register('sl651/0012345678', { time_zone: '+06:00' });
  const replay = await thalweg.cli(['replay', '--from', '2000-01-01', '--to', '2100-01-01']);
  expect(replay.status).toBe(0);
  await expectColumn(thalweg, levels('observations'), ['02:00 12.345']);
  await expectColumn(thalweg, levels('latest_readings'), ['02:00 12.345']);
});
