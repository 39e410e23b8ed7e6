// Frames in at a socket and out of SQL, with everything in one process.
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { describeNeeding, describeSamples, lacking } from '../support/needs.ts';
import { run, runThalweg } from '../support/program.ts';
import { ADMIN_TOKEN, startThalweg } from '../support/thalweg.ts';
import { eventually } from '../support/wait.ts';
import { dial } from '../support/wire.ts';
import { CONFIRMATION_BYTES, LEVEL_AND_VOLTAGE, report, uplink } from './frames.ts';

let thalweg;
beforeAll(async () => {
  thalweg = await startThalweg({
    listeners: { sl651: { settings: { modemBytes: 'text:REG????' } } },
  });
});

const rowsOf = (station, columns = 'quantity, time, value, unit', view = 'observations') =>
  thalweg.sql(`SELECT ${columns} FROM ${view} WHERE station = '${station}' ORDER BY ALL`);

test('a frame that is sent three times is confirmed three times, and shows once', async () => {
  const frame = report(LEVEL_AND_VOLTAGE, { station: '0000000001' });
  const line = await dial(thalweg.port('sl651', 'tcp'));
  line.socket.write(Buffer.concat([Buffer.from('REG0001'), frame, frame.subarray(0, 9)]));
  const first = await line.read(CONFIRMATION_BYTES);
  line.socket.end(Buffer.concat([frame.subarray(9), frame]));
  await line.read(2 * CONFIRMATION_BYTES);

  // Table 21: station, centre, password, function, a downlink of 8 bytes, STX, the serial; then EOT.
  expect(first.toString('hex', 0, 16)).toBe('7e7e0000000001011234328008020007');
  expect(first[22]).toBe(0x04);
  await eventually(async () => {
    expect(await rowsOf('0000000001', 'size', 'raw_messages')).toHaveLength(3);
    expect(await rowsOf('0000000001')).toEqual([
      { quantity: 'stage', time: '2026-07-01T00:00:00.000000Z', value: 12.345, unit: 'm' },
      { quantity: 'supply_voltage', time: '2026-07-01T00:00:00.000000Z', value: 12.5, unit: 'V' },
    ]);
  });
  expect(await thalweg.sql('SELECT * FROM dead_letters')).toEqual([]);
});

test('a reading leads to its message, in which the password is masked', async () => {
  const [{ hex, flags }] = await thalweg.sql(`
    SELECT hex, flags FROM observations JOIN raw_messages USING (network, station, received_at)
    WHERE station = '0000000001' AND quantity = 'stage'`);
  expect(hex).toMatch(/^7E7E010000000001\*{4}32/);
  expect(flags).toContain('unregistered');
});

test('a datagram is confirmed, and a test report stays out of the observations', async () => {
  const socket = createSocket('udp4');
  socket.send(
    report(LEVEL_AND_VOLTAGE, { station: '0000000002', func: '30' }),
    thalweg.port('sl651', 'udp'),
  );
  const [answer] = await once(socket, 'message');
  socket.close();

  expect(answer).toHaveLength(CONFIRMATION_BYTES);
  await eventually(async () =>
    expect(await rowsOf('0000000002', 'value', 'test_observations')).toHaveLength(2),
  );
  expect(await rowsOf('0000000002')).toEqual([]);
});

test('a damaged frame is a dead letter, and a body that breaks off keeps what came before', async () => {
  const damaged = report(LEVEL_AND_VOLTAGE, { station: '0000000003' }).fill(0x99, 40, 41);
  const line = await dial(thalweg.port('sl651', 'tcp'));
  line.socket.write(
    Buffer.concat([damaged, report('39 23 00012345 38 12 12', { station: '0000000003' })]),
  );
  await line.read(CONFIRMATION_BYTES);

  await eventually(async () => {
    expect(
      await thalweg.sql(
        "SELECT stage, code, match(hex, '^[*]+$') AS hidden FROM dead_letters ORDER BY ALL",
      ),
    ).toEqual([
      { stage: 'decoder', code: 'sl651.short', hidden: 0 },
      { stage: 'edge', code: 'sl651.crc', hidden: 1 },
    ]);
    expect(await rowsOf('0000000003', "value, has(flags, 'truncated') AS cut")).toEqual([
      { value: 12.345, cut: 1 },
    ]);
  });

  const { body } = await thalweg.api('GET', '/dead-letters?code=sl651.crc');
  expect(
    (await thalweg.api('GET', `/dead-letters/${body.items[0].message_id}/bytes`)).bytes,
  ).toEqual(damaged);
});

test('a picture in three packets is confirmed once, and served whole', async () => {
  const jpeg = `FFD8${'A5'.repeat(900)}FFD9`;
  const body = `0007260701080005F1F1000000000448F0F02607010800F3F3${jpeg}`;
  const packets = body.match(/.{1,800}/g).map((part, index) =>
    uplink('36', part, {
      station: '0000000004',
      packet: `00300${index + 1}`,
      end: index < 2 ? '17' : '03',
    }),
  );
  const line = await dial(thalweg.port('sl651', 'tcp'));
  line.socket.write(Buffer.concat(packets));
  await line.read(CONFIRMATION_BYTES + 3);

  const { id } = await eventually(
    async () =>
      (await thalweg.api('GET', '/pictures?network=sl651&station=4')).body.items[0] ??
      expect.fail(),
  );
  const picture = await thalweg.api('GET', `/pictures/sl651/4/${id}`);
  expect([picture.type, picture.bytes.toString('hex').toUpperCase()]).toEqual(['image/jpeg', jpeg]);
});

test('SQL over HTTP is for the admin, and read-only', async () => {
  const ask = (sql, password = ADMIN_TOKEN) =>
    fetch(thalweg.url('sql'), {
      method: 'POST',
      body: sql,
      headers: { authorization: `Basic ${btoa(`admin:${password}`)}` },
    });

  expect(
    await (
      await ask("SELECT count() FROM thalweg.observations WHERE station = '0000000001'")
    ).text(),
  ).toBe('2\n');
  expect((await ask('SELECT 1', 'wrong')).status).toBe(401);
  for (const sql of [
    'DROP TABLE hydro_claims',
    "SELECT file('thalweg.yaml')",
    'SELECT * FROM default.`thalweg.yaml`',
  ]) {
    expect((await ask(sql)).status).toBe(403);
  }
});

describeNeeding(
  [lacking('python3', '-c', 'import clickhouse_connect')],
  "ClickHouse's Python client",
  () => {
    test('reads the views', async () => {
      const script = `
import sys, clickhouse_connect
client = clickhouse_connect.get_client(host='127.0.0.1', port=int(sys.argv[1]), username='admin', password=sys.argv[2])
sql = 'SELECT value FROM observations WHERE station = {station:String} ORDER BY value'
print(client.query(sql, parameters={'station': '0000000001'}).result_rows)`;
      const { stdout, stderr } = await run('python3', [
        '-c',
        script,
        `${thalweg.port('sql')}`,
        ADMIN_TOKEN,
      ]);
      expect(stdout, stderr).toBe('[(12.345,), (12.5,)]\n');
    });
  },
);

describeSamples('real frames', 'sl651/frames.jsonl', (path) => {
  test('SQL holds the readings that `decode` prints for them', async () => {
    const rows = readFileSync(path, 'utf8')
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    const input = rows.map(({ hex }) => hex).join('\n');
    const decoded = await runThalweg(['decode', '-p', 'sl651', '-f', 'jsonl'], { input });
    const wanted = decoded.stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line))
      .filter(({ flags }) => !flags.includes('test') && !flags.includes('maintenance'));
    const keyOf = (row) =>
      [
        row.station,
        row.quantity,
        row.channel,
        row.quantity === 'unmapped' && row.code,
        Date.parse(row.time),
        row.interval_s,
      ].join();
    expect(wanted.length).toBeGreaterThan(500);

    const line = await dial(thalweg.port('sl651', 'tcp'));
    line.socket.end(Buffer.from(input.replace(/\s/g, ''), 'hex'));
    await eventually(async () => {
      const stored = new Map(
        (await thalweg.sql('SELECT * FROM observations')).map((row) => [keyOf(row), row.value]),
      );
      // Where the samples give one reading two values, either may win.
      const matched = new Set(
        wanted.filter((row) => stored.get(keyOf(row)) === row.value).map(keyOf),
      );
      expect(wanted.map(keyOf).filter((key) => !matched.has(key))).toEqual([]);
    });
  });
});

test('SIGTERM stores what was confirmed and exits with 0, and the data opens again', async () => {
  const line = await dial(thalweg.port('sl651', 'tcp'));
  line.socket.write(report(LEVEL_AND_VOLTAGE, { station: '0000000005' }));
  await line.read(CONFIRMATION_BYTES);
  expect(await thalweg.stop()).toBe(0);

  const { stdout } = await thalweg.cli([
    'query',
    "SELECT value FROM observations WHERE station = '0000000005' ORDER BY 1",
  ]);
  expect(stdout).toBe('12.345\n12.5\n');
});
