// SL 651's profiles and SL/T 812.1, from simulated stations on real sockets to SQL and back.
import { HOUR } from '@thalweg/schemas';
import { beforeAll, describe, expect, test } from 'vitest';
import { startThalweg } from '../support/thalweg.ts';
import { eventually } from '../support/wait.ts';

/** 08:00 in Beijing, at least a day ago. */
const EIGHT = (Math.floor(Date.now() / 86_400_000) - 1) * 24 * HOUR;
/** ESC lets a command follow a report at once. */
const settings = { stayOnline: true };

let thalweg;
beforeAll(async () => {
  thalweg = await startThalweg({
    listeners: {
      sl651: { settings },
      soil: { protocol: 'sl651', network: 'soil', settings: { ...settings, profile: 'soil' } },
      slt812: { settings },
    },
  });
});

const expectRows = (sql: string, rows: object[]) =>
  eventually(async () => expect(await thalweg.sql(sql)).toEqual(rows));

const ask = async (key: string, name: string, args = {}) =>
  thalweg.outcome(await thalweg.command(key, name, args));

const steadyRain = (mmAnHour: number) => ({
  stageM: () => 3.25,
  rainTotalMm: (time: number) => (((time - EIGHT) / HOUR + 100) * mmAnHour) % 90_000,
  batteryV: () => 12.5,
});

describe.each([
  ['tcp', '1'],
  ['udp', '2'],
])('over %s', (transport, digit) => {
  test("a soil station, by its listener's profile, shows each sample once and gives its history", async () => {
    const address = `001000000${digit}`;
    const station = thalweg.station('soil', address, { transport, site: steadyRain(0) });
    const samples = `
      SELECT channel, count() AS n, max(value) AS value FROM observations
      WHERE station = '${address}' AND quantity = 'soil_moisture_mass' GROUP BY channel ORDER BY channel`;
    const counts = (at20cm: number) => [
      { channel: '10cm', n: 4, value: 17 },
      { channel: '20cm', n: at20cm, value: 18 },
      { channel: '40cm', n: 4, value: 20 },
    ];

    await station.report(EIGHT - 6 * HOUR);
    await station.report(EIGHT);
    await expectRows(samples, counts(4));

    const [from, to] = [EIGHT - 48 * HOUR, EIGHT].map((time) => new Date(time / 1000).toJSON());
    expect(
      await ask(`soil/${address}`, 'query-history', { element: 'M20', from, to }),
    ).toMatchObject({
      answer: { reading_count: 8 },
    });
    await expectRows(samples, counts(8));
  });

  test("a rain alarm, by the registry's profile, takes thresholds and raises its alarm", async () => {
    const address = `110102000${digit}`;
    const key = `sl651/${address}`;
    await thalweg.register(key, { profile: 'henan-rain', settings: { requireLogin: 'true' } });
    const options = { transport, site: steadyRain(12), settings: { profile: 'henan-rain' } };
    const station = thalweg.station('sl651', address, options);

    await station.report(EIGHT);
    const thresholds = { group: 2, periods_min: '30', prepare_mm: '3', leave_mm: '5.5' };
    expect(await ask(key, 'set-thresholds', thresholds)).toMatchObject({ state: 'answered' });
    await station.report(EIGHT + HOUR);

    expect(await ask(key, 'query-alarms')).toMatchObject({
      answer: { complete: true, records: [{ level: 4, rain_mm: 6, period_min: 30 }] },
    });
    await expectRows(`SELECT name FROM device_alarms WHERE station = '${address}'`, [
      { name: 'rain_leave_now' },
    ]);
    await expectRows(
      `SELECT quantity, channel, count() AS n, max(value) AS value FROM observations
       WHERE station = '${address}' AND code IN ('P1', 'BD', '76') GROUP BY ALL ORDER BY ALL`,
      [
        { quantity: 'charging_voltage', channel: '', n: 2, value: 13.7 },
        { quantity: 'precipitation', channel: '', n: 2, value: 12 },
        { quantity: 'precipitation', channel: 'alarm', n: 1, value: 6 },
      ],
    );
  });

  test("a warning broadcast's phone numbers and passwords show nowhere", async () => {
    const address = `180102000${digit}`;
    const key = `sl651/${address}`;
    await thalweg.register(key, { profile: 'henan-broadcast' });
    await thalweg
      .station('sl651', address, { transport, settings: { profile: 'henan-broadcast' } })
      .report();

    const outcomes = [
      await ask(key, 'set-phone-number', { role: 'admin', number: '13800138000' }),
      await ask(key, 'set-basic', { centre_1_main_apn: 'cmnet,joe,hunter2' }),
      await ask(key, 'query-log'),
    ];
    expect(outcomes.map(({ answer }) => answer)).toMatchObject([
      { phone_number_admin: '***' },
      { centre_1_main_apn: 'cmnet,***,***' },
      { records: [{ event: 'set_admin_number' }] },
    ]);

    const of = (view: string, more = '') => `FROM ${view} WHERE station = '${address}' ${more}`;
    await expectRows(`SELECT count() AS n ${of('raw_messages')}`, [{ n: 5 }]);
    await expectRows(`SELECT count() AS n ${of('commands')}`, [{ n: 3 }]);
    await expectRows(`SELECT count() AS n ${of('properties', "AND name = 'operation'")}`, [
      { n: 1 },
    ]);
    const views = ['raw_messages', 'commands', 'properties'];
    const stored = await Promise.all(views.map((view) => thalweg.sql(`SELECT * ${of(view)}`)));
    expect(JSON.stringify([outcomes, stored, thalweg.output])).not.toMatch(
      /13800138000|hunter2|68756E74657232/i,
    );
  });

  test.each([
    ['hex', '1'],
    ['ascii', '2'],
    ['format-2', '3'],
  ])(
    'an SL/T 812.1 sluice in %s reports, sends a picture in mode M5, and moves a gate',
    async (variant, number) => {
      const address = `02000000${number}${digit}`;
      const key = `slt812/${address}`;
      const secrets = { password: '4C1D' };
      await thalweg.register(key, { secrets });
      await thalweg
        .station('slt812', address, { transport, variant, secrets, site: steadyRain(0) })
        .report(EIGHT);

      expect(await ask(key, 'query-picture')).toMatchObject({ answer: { attachment_bytes: 1169 } });
      expect(await ask(key, 'set-points', { objects: '2', values: '1.2' })).toMatchObject({
        state: 'answered',
      });
      expect(await ask(key, 'switch-single', { objects: '9', states: 'on' })).toMatchObject({
        state: 'failed',
      });
      expect((await ask(key, 'query-gates')).answer.gates[1]).toEqual({
        open: true,
        opening_cm: 120,
      });

      await expectRows(
        `SELECT count() AS n, maxIf(value, quantity = 'stage') AS stage FROM observations WHERE station = '${address}'`,
        [{ n: 28, stage: 3.25 }],
      );
      await expectRows(`SELECT size FROM attachments WHERE station = '${address}'`, [
        { size: 1169 },
      ]);
    },
  );
});

test('a command that the profile lacks is refused when it is given', async () => {
  await expect(
    thalweg.command('soil/0010000009', 'set-gates', { openings_cm: '50' }),
  ).rejects.toThrow('soil/0010000009 has no command "set-gates"');
});

test('no command reaches a station whose profile is only guessed', async () => {
  await thalweg.station('sl651', '1101020009', { settings: { profile: 'henan-rain' } }).report();
  await thalweg.station('slt812', '0200000009').report();

  expect([
    await ask('sl651/1101020009', 'query-clock'),
    await ask('slt812/0200000009', 'query-gates'),
  ]).toMatchObject([
    { state: 'failed', reason: expect.stringContaining('register it with its profile') },
    {
      state: 'failed',
      reason: expect.stringContaining('in SL 651 this function operates the gates'),
    },
  ]);
});
