// From the embedded log and store to Apache Kafka and the cluster's schema.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { CONFIRMATION_BYTES, LEVEL_AND_VOLTAGE, report, STATION } from '../e2e/frames.ts';
import { expectColumn } from '../support/clients.ts';
import { describeNeeding } from '../support/needs.ts';
import { runThalweg } from '../support/program.ts';
import { lacksJava, startBrokers } from '../support/servers.ts';
import { startThalweg, Thalweg } from '../support/thalweg.ts';
import { TstpClient } from '../support/tstp-client.ts';
import { eventually } from '../support/wait.ts';
import { dial } from '../support/wire.ts';
import { startCluster } from './engine.ts';

const KEY = `sl651/${STATION}`;
const VIEWS = [
  'observations',
  'meter_readings',
  'raw_messages',
  'tstp_values',
  'commands',
  'stations',
];
const listeners = { sl651: {}, cuwa: {} };

const contentsOf = (thalweg) =>
  Promise.all(
    VIEWS.map((view) => thalweg.sql(`SELECT * FROM ${view} ORDER BY toString(tuple(*))`)),
  );

async function send(thalweg, header) {
  const line = await dial(thalweg.port('sl651', 'tcp'));
  line.socket.write(report(LEVEL_AND_VOLTAGE, { password: 'ABBA', ...header }));
  await line.read(CONFIRMATION_BYTES);
  line.socket.destroy();
}

describeNeeding([lacksJava()], 'thalweg move', () => {
  let old;
  let moved;
  let config;
  let before;
  let token;
  let queued;

  beforeAll(async () => {
    const servers = Promise.all([startBrokers(), startCluster()]);
    old = await startThalweg({ secretKey: undefined, listeners });
    // Each edit raises the offset, which the new topic will not reach.
    for (const name of ['a', 'b', 'c', '寸滩']) {
      await old.register(KEY, { name, secrets: { password: 'ABBA' } });
    }
    await send(old, {});
    const port = `${old.port('cuwa', 'tcp')}`;
    await runThalweg(['simulate', '-p', 'cuwa', '--port', port, '-n', '1']);
    await old.register('sl651/7');
    queued = await old.command('sl651/7', 'query-clock');
    token = (await old.cli(['tokens', 'create', 'reader', '--role', 'read'])).stdout.trim();

    await expectColumn(old, 'SELECT count() FROM observations', [2]);
    const tstp = new TstpClient(old);
    const zrid = await tstp.zrid(`Ort=${STATION}&Parameter=Wasserstand`);
    expect(await tstp.put(zrid, '08:30=664.7')).toBe('confirm');

    // A clean stop brings all that was received into SQL.
    await old.stop();
    before = await contentsOf(await old.start());
    await old.stop();

    const [[broker], clickhouse] = await servers;
    config = { kafka: { brokers: [broker.address], partitions: 2 }, clickhouse, listeners };
    moved = new Thalweg('start', config);
  });

  test('refuses while the new system could not open the secrets', async () => {
    const { status, stdout, stderr } = await moved.cli(['move', old.dataDir]);
    expect([status, stdout]).toEqual([2, '']);
    expect(stderr).toContain(`the secrets of ${KEY} were sealed with another key`);
  });

  test('gives the same answers in SQL, however often it is run', async () => {
    const oldKey = readFileSync(join(old.dataDir, 'secret-key'), 'utf8').trim();
    moved.configure({ ...config, oldSecretKeys: [oldKey] });
    for (let round = 0; round < 2; round++) {
      expect(await moved.cli(['move', old.dataDir])).toMatchObject({ status: 0, stderr: '' });
    }

    await moved.start();
    expect(before.map((rows) => rows.length)).not.toContain(0);
    await eventually(async () => expect(await contentsOf(moved)).toEqual(before));
  });

  test('passwords, tokens and queued commands go on working, and later changes show', async () => {
    await send(moved, { time: '2607010900', sent: '260701090005' });
    await expectColumn(moved, 'SELECT count() FROM observations', [4]);
    expect((await moved.api('GET', '/stations', undefined, token)).status).toBe(200);

    await moved.station('sl651', '0000000007').report();
    expect(await moved.outcome(queued)).toMatchObject({ state: 'answered' });
    await expectColumn(moved, 'SELECT state FROM commands', ['answered']);

    await moved.register(KEY, { name: 'renamed' });
    await expectColumn(moved, `SELECT name FROM stations WHERE station = '${STATION}'`, [
      'renamed',
    ]);
  });

  test('a later move undoes no change, and brings what had only reached the log', async () => {
    await send(await old.start(), { time: '2607011000', sent: '260701100005' });
    await old.stop('SIGKILL');
    const { stderr } = await moved.cli(['move', old.dataDir]);
    expect(stderr).toContain('topic stations: Kafka keeps its own value of 1 key\n');

    const hours = `
      SELECT toHour(time) FROM observations WHERE quantity = 'stage' AND station = '${STATION}'
      ORDER BY time`;
    await expectColumn(moved, hours, [0, 1, 2]);
    await expectColumn(moved, 'SELECT state FROM commands', ['answered']);
    expect((await moved.api('GET', `/stations/${KEY}`)).body.name).toBe('renamed');
  });
});
