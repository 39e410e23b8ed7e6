// infra/clickhouse/users.xml on the ClickHouse engine. The engine runs every query as `default`, so
// that user is given the grants and the profile of one of ours at a time.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { clickHouseSettings, ServerStore } from '@thalweg/store';
import { beforeAll, expect, test } from 'vitest';
import { LEVEL_AND_VOLTAGE, report } from '../e2e/frames.ts';
import { expectColumn } from '../support/clients.ts';
import { atEnd, scratchFolder } from '../support/scratch.ts';
import { startThalweg } from '../support/thalweg.ts';
import { dial } from '../support/wire.ts';
import { startEngine, startFront, viewQueries } from './engine.ts';

const folder = scratchFolder();

function startAs(user: string, more = '') {
  const ours = readFileSync('infra/clickhouse/users.xml', 'utf8');
  const [, rights] = new RegExp(`<users>.*<${user}>(.*?)</${user}>`, 's').exec(ours);
  const users = ours
    .replace(
      '<default remove="remove"/>',
      `<default>${rights.replace('</grants>', `${more}$&`)}</default>`,
    )
    .replaceAll('<networks>', '<password/>$&')
    .replace('<profiles>', '$&<default/>');
  writeFileSync(join(folder, 'users.xml'), users);
  return startEngine(`<users_config>${join(folder, 'users.xml')}</users_config>`, folder);
}

let analyst;
let tablesWithSecrets;

beforeAll(async () => {
  // On a server the views' creator is `thalweg`. Here it would be `default`, the analyst to be.
  const engine = await startAs('thalweg', '<query>GRANT SET DEFINER ON *</query>');
  const front = await startFront(engine, (sql) =>
    sql.replace('SQL SECURITY DEFINER', 'DEFINER = thalweg $&'),
  );
  const thalweg = await startThalweg({ clickhouse: { url: front.url } });
  const line = await dial(thalweg.port('sl651', 'tcp'));
  line.socket.write(report(LEVEL_AND_VOLTAGE, { password: 'ABBA' }));
  line.socket.write(report('39 23', { password: 'ABBA' }));
  await expectColumn(thalweg, 'SELECT count() FROM observations', [2]);
  await expectColumn(thalweg, 'SELECT count() FROM raw_messages', [2]);
  await expectColumn(thalweg, 'SELECT count() FROM dead_letters', [1]);

  const replay = await thalweg.cli(['replay', '--from', '2000-01-01', '--to', '2100-01-01']);
  expect(replay.stderr).toMatch(/^1 message failed/);
  await expectColumn(thalweg, 'SELECT min(revision) > 0 FROM latest_claims FINAL', [1]);

  tablesWithSecrets = await thalweg.sql(
    "SELECT table FROM system.columns WHERE database = 'thalweg' AND name = 'secrets'",
  );
  await thalweg.stop();
  await engine.stop();

  analyst = new ServerStore(clickHouseSettings.parse({ url: (await startAs('analyst')).url }));
  atEnd(() => analyst.close());
});

test('an analyst reads every view', async () => {
  for (const sql of await viewQueries((one) => analyst.rows(one))) {
    await expect(analyst.rows(sql), sql).resolves.toBeInstanceOf(Array);
  }
  expect(await analyst.rows("SELECT value FROM observations WHERE quantity = 'stage'")).toEqual([
    { value: 12.345 },
  ]);
});

test.each(['raw_messages', 'dead_letters'])('%s shows them no password', async (view) => {
  const [{ hex }] = await analyst.rows(`SELECT hex FROM ${view}`);
  expect(hex).toMatch(/^7E7E010012345678\*{4}32/);
});

test('no table that holds secrets is open to them', async () => {
  expect(tablesWithSecrets).toContainEqual({ table: 'raw_bytes' });
  for (const { table } of tablesWithSecrets) {
    await expect(analyst.rows(`SELECT bytes FROM ${table}`)).rejects.toMatchObject({
      type: 'ACCESS_DENIED',
    });
  }
});

test.each([
  "INSERT INTO migrations (name) SELECT 'x'",
  'DROP TABLE hydro_claims',
  'SELECT * FROM system.users',
])('they are refused %s', async (sql) => {
  await expect(analyst.execute(sql)).rejects.toThrow(/Not enough privileges|readonly mode/);
});
