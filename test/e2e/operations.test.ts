// What an operator does: the registry, commands, replay and tokens, by the command line and the API.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import iconv from 'iconv-lite';
import { beforeAll, describe, expect, test } from 'vitest';
import { scratchFolder } from '../support/scratch.ts';
import { startThalweg } from '../support/thalweg.ts';
import { eventually } from '../support/wait.ts';
import { dial } from '../support/wire.ts';
import { CONFIRMATION_BYTES, LEVEL_AND_VOLTAGE, report } from './frames.ts';

const ALWAYS = ['--from', '2020-01-01', '--to', '2100-01-01'];
const folder = scratchFolder();
let thalweg;

beforeAll(async () => {
  const strict = { protocol: 'sl651', network: 'strict', unknownStations: 'refuse' };
  thalweg = await startThalweg({ listeners: { sl651: {}, strict } });
});

/** Sends frames, and says how many were confirmed. */
async function send(listener, ...frames) {
  const line = await dial(thalweg.port(listener, 'tcp'));
  line.socket.end(Buffer.concat(frames));
  await line.closed;
  return line.heardSoFar().length / CONFIRMATION_BYTES;
}

const expectRows = (sql, rows) =>
  eventually(async () => expect(await thalweg.sql(sql)).toEqual(rows));
const levelsOf = (station) =>
  `SELECT toString(toStartOfMinute(time)) AS time, value FROM observations WHERE station = '${station}' AND code = 'Z'`;

describe('the registry', () => {
  const file = join(folder, '站点.csv');

  test('a sheet as Excel saves it in China is checked, imported, and joinable in SQL', async () => {
    const sheet =
      '测站一览表\r\n\r\n站码;站名;经度;纬度;密码\r\n101;=青源;111,25;28,5;C0DE\r\n102;石门;111°30′;28;\r\n';
    writeFileSync(file, iconv.encode(sheet, 'gb18030'));

    const dry = await thalweg.cli(['stations', 'import', file, '--network', 'sl651', '--dry-run']);
    expect(dry.stdout).toBe('Dry run: 2 added, 0 changed, 0 unchanged\n');
    expect((await thalweg.api('GET', '/stations')).body.items).toEqual([]);

    expect((await thalweg.cli(['stations', 'import', file, '--network', 'sl651'])).status).toBe(0);
    await expectRows('SELECT station, name, longitude FROM stations ORDER BY station', [
      { station: '0000000101', name: '=青源', longitude: 111.25 },
      { station: '0000000102', name: '石门', longitude: 111.5 },
    ]);
  });

  test('an export keeps a formula as text, and imports as no change', async () => {
    const { stdout } = await thalweg.cli(['stations', 'export']);
    expect(stdout).toContain("sl651,0000000101,'=青源,");
    expect((await thalweg.cli(['stations', 'import', '-'], { input: stdout })).stdout).toBe(
      '0 added, 0 changed, 2 unchanged\n',
    );
  });

  test('one bad row stops the whole file, and is named', async () => {
    const input = 'network,station,latitude\nsl651,103,10\nsl651,104,91\n';
    const { status, stderr } = await thalweg.cli(['stations', 'import', '-'], { input });
    expect([status, stderr]).toEqual([
      1,
      '-, row 3, column latitude: expected degrees from -90 to 90\nthalweg: the file has an error, so nothing was imported\n',
    ]);
    expect((await thalweg.api('GET', '/stations/sl651/103')).status).toBe(404);
  });

  test('a registered password is enforced, and shows nowhere', async () => {
    const frames = ['1234', 'C0DE'].map((password) =>
      report(LEVEL_AND_VOLTAGE, { station: '0000000101', password }),
    );
    expect(await send('sl651', ...frames)).toBe(1);
    await expectRows("SELECT code FROM dead_letters WHERE station = '0000000101'", [
      { code: 'sl651.password' },
    ]);
    await expectRows(levelsOf('0000000101'), [{ time: '2026-07-01 00:00:00', value: 12.345 }]);

    const replies = await Promise.all(
      ['/stations', '/stations/export', '/raw-messages', '/dead-letters'].map((path) =>
        thalweg.api('GET', path),
      ),
    );
    const shown = [thalweg.output, ...replies.map(({ bytes }) => bytes.toString())].join();
    expect(shown).not.toContain('C0DE');
    const log = join(thalweg.dataDir, 'log');
    expect(readdirSync(log).some((name) => readFileSync(join(log, name)).includes('C0DE'))).toBe(
      false,
    );
  });

  test('a station is shown, changed and removed by its bare address', async () => {
    await thalweg.cli(['stations', 'set', '102', 'region=沅水', 'thresholds.stage_warning=41.5']);
    const shown = await thalweg.cli(['stations', 'show', '102', '-f', 'json']);
    expect(JSON.parse(shown.stdout)).toMatchObject({
      name: '石门',
      region: '沅水',
      thresholds: { stage_warning: 41.5 },
    });

    expect((await thalweg.cli(['stations', 'remove', '102'])).status).toBe(0);
    await expectRows('SELECT station FROM stations', [{ station: '0000000101' }]);
  });
});

describe('replay', () => {
  test('after a time zone is corrected, no row remains at the wrong time', async () => {
    await send('sl651', report(LEVEL_AND_VOLTAGE, { station: '0000000201' }));
    await expectRows(levelsOf('0000000201'), [{ time: '2026-07-01 00:00:00', value: 12.345 }]);
    await expectRows("SELECT count() AS n FROM raw_messages WHERE station = '0000000201'", [
      { n: 1 },
    ]);
    await thalweg.register('sl651/201', {
      time_zone: '+06:00',
      sensors: [{ code: 'Z', quantity: 'stage', datum: 100 }],
    });

    const args = ['replay', ...ALWAYS, '--network', 'sl651', '--station', '201'];
    expect((await thalweg.cli([...args, '--dry-run'])).stdout).toBe(
      '1 message would be replayed, with 2 readings\n',
    );
    expect(await thalweg.sql(levelsOf('0000000201'))).toEqual([
      { time: '2026-07-01 00:00:00', value: 12.345 },
    ]);

    for (let round = 0; round < 2; round++) {
      expect((await thalweg.cli(args)).status).toBe(0);
      expect(await thalweg.sql(levelsOf('0000000201'))).toEqual([
        { time: '2026-07-01 02:00:00', value: 112.345 },
      ]);
    }
    const { body } = await thalweg.api('GET', '/latest?network=sl651&station=201&quantity=stage');
    expect(body.items).toMatchObject([{ time: '2026-07-01T02:00:00.000000Z', value: 112.345 }]);
  });

  test('what a listener refused is stored once its station is registered', async () => {
    expect(await send('strict', report(LEVEL_AND_VOLTAGE, { station: '0000000202' }))).toBe(0);
    const letters = "SELECT code FROM dead_letters WHERE network = 'strict'";
    await expectRows(letters, [{ code: 'station.unknown' }]);

    const args = ['replay', ...ALWAYS, '--network', 'strict', '--dead-letters'];
    expect(await thalweg.cli(args)).toMatchObject({
      status: 1,
      stderr: '1 message failed with station.unknown\n',
    });
    await thalweg.register('strict/202');
    expect((await thalweg.cli(args)).status).toBe(0);

    expect(await thalweg.sql(levelsOf('0000000202'))).toEqual([
      { time: '2026-07-01 00:00:00', value: 12.345 },
    ]);
    expect(await thalweg.sql(letters)).toEqual([]);
  });
});

describe('commands', () => {
  test('they wait for the next contact, and go in order', async () => {
    const queued = [
      await thalweg.command('sl651/301', 'query-version'),
      await thalweg.command('sl651/301', 'query-clock'),
    ];
    expect(queued.map(({ state }) => state)).toEqual(['queued', 'queued']);

    // It hangs up on EOT, so only ESC can keep it.
    await thalweg.station('sl651', '0000000301', { hangsUp: true }).report();
    const [first, second] = await Promise.all(queued.map((command) => thalweg.outcome(command)));
    expect([first.state, second.state]).toEqual(['answered', 'answered']);
    expect(Date.parse(first.changed_at)).toBeLessThanOrEqual(Date.parse(second.sent_at));
    await expectRows(
      "SELECT name, state, requested_by FROM commands WHERE station = '0000000301' ORDER BY requested_at",
      [
        { name: 'query-version', state: 'answered', requested_by: 'admin' },
        { name: 'query-clock', state: 'answered', requested_by: 'admin' },
      ],
    );
  });

  test('a gate moves only with the role and a confirmation', async () => {
    await thalweg.station('sl651', '0000000302', { transport: 'udp' }).keepAlive();
    const tokenFor = async (role) =>
      (await thalweg.cli(['tokens', 'create', role, '--role', role])).stdout.trim();
    const [writer, operator] = [await tokenFor('write'), await tokenFor('operate')];
    const open = (token, ...flags) =>
      thalweg.cli(['command', 'send', 'sl651/302', 'set-gates', 'openings_cm=120,0', ...flags], {
        env: { THALWEG_TOKEN: token },
      });

    expect(await open(writer, '--confirm')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('needs the role operate'),
    });
    expect(await open(operator)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('add --confirm'),
    });
    const unconfirmed = { name: 'set-gates', arguments: { openings_cm: [1] } };
    expect(
      (await thalweg.api('POST', '/stations/sl651/302/commands', unconfirmed, operator)).status,
    ).toBe(422);

    const command = JSON.parse((await open(operator, '--confirm', '--wait', '-f', 'json')).stdout);
    expect(command).toMatchObject({ state: 'answered', hazardous: true, requested_by: 'operate' });
    expect((Date.parse(command.expires_at) - Date.parse(command.requested_at)) / 1000).toBeCloseTo(
      600,
      0,
    );
    await expectRows("SELECT count() > 0 AS stored FROM properties WHERE station = '0000000302'", [
      { stored: 1 },
    ]);
  });

  test('one that waits can be cancelled, or expires', async () => {
    const { id } = await thalweg.command('sl651/303', 'query-live');
    expect((await thalweg.cli(['command', 'cancel', id])).stdout).toContain('state: cancelled');

    const late = await thalweg.cli([
      'command',
      'send',
      'sl651/303',
      'query-live',
      '--expires-in',
      '1',
      '--wait',
    ]);
    expect([late.status, late.stdout]).toEqual([1, expect.stringContaining('state: expired')]);
  });

  test('a new password is masked in the record, and holds from then on', async () => {
    await thalweg.register('sl651/304', { secrets: { password: '1111' } });
    const station = thalweg.station('sl651', '0000000304', { secrets: { password: '1111' } });
    await station.keepAlive();

    const command = await thalweg.outcome(
      await thalweg.command('sl651/304', 'set-password', { password: 'ABBA' }),
    );
    expect(command).toMatchObject({ state: 'answered', arguments: { password: '****' } });
    await station.report();
    await thalweg.register('sl651/304', { secrets: { password: '1111' } });
    const frames = ['1111', 'ABBA', 'ABBA'].map((password) =>
      report(LEVEL_AND_VOLTAGE, { station: '0000000304', password }),
    );
    expect(await send('sl651', ...frames)).toBe(2);
  });

  test('one that was sent before a crash ends as unknown, and is not sent again', async () => {
    const frame = report(LEVEL_AND_VOLTAGE, { station: '0000000305' });
    const command = await thalweg.command('sl651/305', 'set-pumps', { states: [true] });
    const before = await dial(thalweg.port('sl651', 'tcp'));
    before.socket.write(frame);
    await before.read(CONFIRMATION_BYTES);
    expect((await before.read(11))[10]).toBe(0x4c);

    await thalweg.stop('SIGKILL');
    await thalweg.start();
    expect(await thalweg.outcome(command)).toMatchObject({ state: 'unknown' });
    expect(await send('sl651', frame)).toBe(1);
  });
});

describe('the API', () => {
  test('every route under /api/v1 refuses a stranger, with a problem', async () => {
    const { body: openapi } = await thalweg.api('GET', '/openapi.json');
    const routes = Object.entries(openapi.paths)
      .flatMap(([path, methods]) =>
        Object.keys(methods).map((method) => [method.toUpperCase(), path]),
      )
      .filter(([, path]) => path.startsWith('/api/v1'));
    expect(routes.length).toBeGreaterThan(25);

    for (const [method, path] of routes) {
      const { status, type } = await thalweg.api(
        method,
        path.slice(7).replace(/{\w+}/g, 'x'),
        undefined,
        'wrong',
      );
      expect([method, path, status, type]).toEqual([
        method,
        path,
        401,
        'application/problem+json; charset=utf-8',
      ]);
    }
  });

  test('a token that may read can do no more, and nothing once it is revoked', async () => {
    const { token } = (await thalweg.api('POST', '/tokens', { name: 'viewer', role: 'read' })).body;
    const statusOf = async (...call) =>
      (await thalweg.api(call[0], call[1], call[2], token)).status;

    expect(await statusOf('GET', '/series')).toBe(200);
    expect(await statusOf('PATCH', '/stations/sl651/1', {})).toBe(403);
    expect(await statusOf('POST', '/query', { sql: 'SELECT 1' })).toBe(403);
    expect(readFileSync(join(thalweg.dataDir, 'log', 'data.mdb')).includes(token)).toBe(false);

    await thalweg.cli(['tokens', 'revoke', 'viewer']);
    expect(await statusOf('GET', '/series')).toBe(401);
  });

  test.each([
    '/observations?network=sl651&station=301&limit=7',
    '/series?limit=3',
    '/raw-messages?limit=4',
    '/commands?limit=2',
    '/stations?limit=1',
  ])('%s comes in pages that make the whole', async (path) => {
    await eventually(async () => {
      const whole = (await thalweg.api('GET', path.replace(/limit=\d+/, 'limit=1000'))).body.items;
      const pages = [(await thalweg.api('GET', path)).body];
      while (pages.at(-1).next)
        pages.push((await thalweg.api('GET', `${path}&after=${pages.at(-1).next}`)).body);

      expect(pages.length).toBeGreaterThan(1);
      expect(pages.flatMap(({ items }) => items)).toEqual(whole);
    });
  });

  test.each([
    ['/series?limit=10001', 400, /^limit: /],
    ['/raw-messages?from=yesterday', 400, /^from: expected a time/],
    ['/raw-messages?after=WyJ4IiwieSJd', 400, /^after: /],
    ['/stations/sl651/not-hex', 422, /expected an address of sl651/],
    ['/nothing', 404, /no such route/],
  ])('%s is refused with its reason', async (path, status, detail) => {
    expect((await thalweg.api('GET', path)).body).toMatchObject({
      status,
      detail: expect.stringMatching(detail),
    });
  });
});
