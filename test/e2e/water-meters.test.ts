import { now } from '@thalweg/runtime';
import { DAY, HOUR } from '@thalweg/schemas';
import { siteOf } from '@thalweg/simulator';
import { beforeAll, describe, expect, test } from 'vitest';
import { startThalweg } from '../support/thalweg.ts';
import { eventually } from '../support/wait.ts';

const KEY = 'k3y-of-sixteen-b';
/** In Beijing, a few days ago. */
const MIDNIGHT = (Math.floor(now() / DAY) - 3) * DAY - 8 * HOUR;
const litresAt = (time: number) => Math.round(1000 * siteOf(0).volumeM3(time));

let thalweg;
let meters = 0;
beforeAll(async () => {
  thalweg = await startThalweg({ listeners: { gers: {}, cuwa: {} } });
});

async function newMeter(protocol: string, transport: string, options = {}) {
  const station = String(++meters).padStart(protocol === 'gers' ? 15 : 16, '0');
  const id = `${protocol}/${station}`;
  await thalweg.register(id, { secrets: { key: KEY } });

  const meter = thalweg.station(protocol, station, {
    transport,
    secrets: { key: KEY },
    hangsUp: true,
    ...options,
  });
  const select = (columns, view, where = 'true') =>
    thalweg.sql(`
      SELECT ${columns} FROM ${view}
      WHERE network = '${protocol}' AND station = '${station}' AND ${where} ORDER BY ALL`);
  return { id, meter, select };
}

describe.each([
  ['gers', 'udp'],
  ['gers', 'coap'],
  ['cuwa', 'udp'],
  ['cuwa', 'tcp'],
  ['cuwa', 'coap'],
])('%s over %s', (protocol, transport) => {
  test('overlapping, repeated and late reports show once, and give exact days', async () => {
    const { meter, select } = await newMeter(protocol, transport);
    for (const hours of [0, 48, 6, 12, 24, 24]) await meter.report(MIDNIGHT + hours * HOUR);

    await eventually(async () => {
      const halfHours = "quantity LIKE 'consumption%'";
      expect(
        await select('count() AS n, sum(value) * 1000 AS litres', 'meter_readings', halfHours),
      ).toEqual([
        { n: 144, litres: String(litresAt(MIDNIGHT + 2 * DAY) - litresAt(MIDNIGHT - DAY)) },
      ]);

      const forward = "quantity = 'volume_forward'";
      expect(
        await select('day, volume * 1000 AS litres, flags', 'daily_consumption', forward),
      ).toMatchObject(
        [MIDNIGHT, MIDNIGHT + DAY].map((start) => ({
          litres: String(litresAt(start + DAY) - litresAt(start)),
          flags: [],
        })),
      );
    });
    expect(await select('covered_s', 'night_flow')).toEqual(Array(3).fill({ covered_s: 7200 }));
  });

  test('commands wait for a sleeping meter, which gets them before its acknowledgement', async () => {
    const { id, meter } = await newMeter(protocol, transport);
    await meter.report();
    const commands = [
      await thalweg.command(id, 'read-parameters'),
      await thalweg.command(id, 'set-key'),
      await thalweg.command(id, 'set-valve', { position: 'shut' }),
    ];

    // Those that a slow machine cannot fit into one wake go in the next.
    meter.options.patienceMs = 15_000;
    await eventually(async () => {
      await meter.report();
      const { body } = await thalweg.api('GET', `/commands/${commands[2].id}`);
      expect(body.state).not.toBe('queued');
    });

    const outcomes = await Promise.all(commands.map((command) => thalweg.outcome(command)));
    expect(outcomes.map(({ state }) => state)).toEqual(['answered', 'answered', 'answered']);
    expect(JSON.stringify(outcomes[0])).toMatch(/valve\W+open/);
  });
});

test("a meter's rules in the registry reach the views", async () => {
  const { id, select } = await newMeter('gers', 'udp');
  const thresholds = { register_capacity: 1000, flow_max: 3.125, night_from_h: 22, night_to_h: 0 };
  await thalweg.register(id, { thresholds });

  await eventually(async () =>
    expect(await select('*', 'meter_rules')).toMatchObject([thresholds]),
  );
});

test("SQL knows each listener's zone", async () => {
  expect(
    await thalweg.sql('SELECT network, zone_offset_s FROM network_zones FINAL ORDER BY 1'),
  ).toEqual([
    { network: 'cuwa', zone_offset_s: 28_800 },
    { network: 'gers', zone_offset_s: 28_800 },
  ]);
});

test.each(['gers', 'cuwa'])('%s: a wrong key stores no reading', async (protocol) => {
  const secrets = { key: 'not-the-real-key' };
  const { meter, select } = await newMeter(protocol, 'udp', { secrets, patienceMs: 500 });

  await expect(meter.report()).rejects.toThrow('no confirmation came');
  await eventually(async () =>
    expect(await select('code', 'dead_letters')).toEqual([{ code: `${protocol}.key` }]),
  );
  expect(await select('id', 'raw_messages')).toEqual([]);
});

test('a key that was handed out, and its successor, outlive a crash and serve a replay', async () => {
  const station = '4201000000000001';
  const meter = thalweg.station('cuwa', station, { transport: 'udp', hangsUp: true });
  await meter.report(MIDNIGHT);
  const command = await thalweg.command(`cuwa/${station}`, 'set-key', { cipher: 'sm4', key: KEY });
  await meter.report(MIDNIGHT + DAY);
  expect(await thalweg.outcome(command)).toMatchObject({ state: 'answered' });

  await thalweg.stop('SIGKILL');
  await thalweg.start();
  meter.options.target.port = thalweg.port('cuwa', 'udp');
  await meter.report(MIDNIGHT + 2 * DAY);

  const totals = `SELECT 1 FROM meter_readings WHERE station = '${station}' AND code = '06.04'`;
  await eventually(async () => expect(await thalweg.sql(totals)).toHaveLength(3));
  const replay = await thalweg.cli([
    'replay',
    '--station',
    station,
    '--from',
    '2020-01-01',
    '--to',
    '2099-01-01',
  ]);
  expect(replay).toMatchObject({ status: 0 });
  expect(await thalweg.sql(`SELECT code FROM dead_letters WHERE station = '${station}'`)).toEqual(
    [],
  );
  expect(await thalweg.sql(totals)).toHaveLength(3);
  expect(JSON.stringify(await thalweg.sql('SELECT * FROM commands'))).not.toContain(KEY);
});
