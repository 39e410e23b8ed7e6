import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { cleanUp, scratchFolder } from '../../../test/support/scratch.ts';
import { EmbeddedStore } from './embedded/embedded-store.ts';
import { migrate } from './migrate.ts';
import { recordNetworkZones } from './network-zones.ts';
import { jsonLines } from './store.ts';

const HOUR_MS = 3_600_000;
let store;
let meters = 0;

beforeAll(async () => {
  store = await EmbeddedStore.open(scratchFolder(), 'thalweg');
  await migrate(store);
});
afterAll(async () => {
  await store.close();
  await cleanUp();
});

/** A time in 2026 on a Beijing clock, as `06-01` or `06-01T02:30`. */
const beijing = (time: string) =>
  new Date(`2026-${time.includes('T') ? time : `${time}T00:00`}+08:00`).toISOString();

const totals = (byTime: Record<string, string | null>, quantity = 'volume_forward') =>
  Object.entries(byTime).map(([time, value]) => ({ quantity, time: beijing(time), value }));

const amounts = (from: string, hours: number, values: string[], quantity = 'consumption') =>
  values.map((value, at) => ({
    quantity,
    interval_s: hours * 3600,
    time: new Date(Date.parse(beijing(from)) + (at + 1) * hours * HOUR_MS).toISOString(),
    value,
  }));

/** A new meter with these readings. Each arrives twice, an hour apart. */
async function meterWith(readings, entry = undefined, network = 'water') {
  const id = { network, station: String(++meters) };
  const insert = (table, rows) =>
    store.insert(table, 'JSONEachRow', jsonLines(rows.map((row) => ({ ...id, ...row }))));
  const arrivals = (reading) =>
    [1, 2].map((hours) => ({
      received_at: new Date(Date.parse(reading.time) + hours * HOUR_MS).toISOString(),
      ...reading,
    }));

  await insert('meter_claims', readings.flatMap(arrivals));
  if (entry) await insert('station_entries', [entry]);

  const select = (columns, view) =>
    store.rows(`SELECT ${columns} FROM ${view} WHERE station = {station:String} ORDER BY 1`, id);
  const lines = async (period, view) =>
    (await select(`${period} AS period, volume, flags`, view)).map(({ period, volume, flags }) =>
      [period.slice(5), String(volume), ...flags].join(' '),
    );
  return {
    insert,
    days: () => lines('day', 'daily_consumption'),
    months: () => lines('month', 'monthly_consumption'),
    nights: () => select('day, min_flow, min_at, mean_flow, covered_s, quantity', 'night_flow'),
  };
}

const daysOf = async (readings, entry?, network?) =>
  (await meterWith(readings, entry, network)).days();

describe('daily consumption', () => {
  test('is the exact rise of the register from one local midnight to the next', async () => {
    const readings = totals({
      '06-01': '90071992547.401',
      '06-01T13:00': '90071992547.5',
      '06-01T14:00': null,
      '06-02': '90071992547.703',
      '06-03': '90071992547.703',
      '06-03T06:00': '90071992547.803',
    });
    expect(await daysOf(readings)).toEqual(['06-01 0.302', '06-02 0', '06-03 0.1 partial']);
  });

  test.each(['Europe/Berlin', 'europe/berlin', '+01:00', 'UTC+1'])(
    'follows the zone %s',
    async (time_zone) => {
      const readings = totals({ '01-10T07:00': '1', '01-11T07:00': '3' });
      expect(await daysOf(readings, { time_zone })).toEqual(['01-10 2']);
    },
  );

  test("follows its listener's latest zone, unless it has one of its own", async () => {
    for (const zone_name of ['Asia/Tokyo', 'Europe/Berlin']) {
      await recordNetworkZones(store, [{ network: 'berlin', zone_name, zone_offset_s: 0 }]);
    }
    const unregistered = totals({ '01-10T07:00': '1', '01-11T07:00': '3' });
    const own = totals({ '01-10': '1', '01-11': '3' });

    expect(await daysOf(unregistered, undefined, 'berlin')).toEqual(['01-10 2']);
    expect(await daysOf(own, { time_zone: '+08:00' }, 'berlin')).toEqual(['01-10 2']);
  });

  test('is never given a zone that ClickHouse lacks', async () => {
    const zone = { network: 'mars', zone_name: 'Mars/Olympus', zone_offset_s: 0 };
    await expect(recordNetworkZones(store, [zone])).rejects.toThrow(
      'ClickHouse does not know Mars/Olympus, the timeZone of the network mars',
    );
  });

  test('has a whole day of 23 hours where daylight saving begins', async () => {
    const readings = totals({ '03-29T07:00': '1', '03-30T06:00': '3' });
    expect(await daysOf(readings, { time_zone: 'Europe/Berlin' })).toEqual(['03-29 2']);
  });

  test('shares out missing days without losing a litre, until they arrive', async () => {
    const meter = await meterWith(totals({ '06-01': '10', '06-04': '11' }));
    expect(await meter.days()).toEqual([
      '06-01 0.333 estimated',
      '06-02 0.334 estimated',
      '06-03 0.333 estimated',
    ]);

    const [late] = totals({ '06-02': '10.9' });
    await meter.insert('meter_claims', [{ ...late, received_at: beijing('06-20') }]);
    expect(await meter.days()).toEqual([
      '06-01 0.9',
      '06-02 0.05 estimated',
      '06-03 0.05 estimated',
    ]);
  });

  test.each([
    ['five dials', '99999.8', '0.3', 'volume_forward', undefined],
    ['32 bits of litres', '4294967', '0.204', 'volume_forward', undefined],
    ['32 signed bits', '2147483.6', '-2147483.196', 'volume_net', undefined],
    ["the registry's size", '999.9', '0.4', 'volume_forward', { register_capacity: 1000 }],
  ])('counts across the rollover of %s', async (_, before, after, quantity, thresholds) => {
    const readings = totals({ '06-01': before, '06-02': after }, quantity);
    expect(await daysOf(readings, thresholds && { thresholds })).toEqual(['06-01 0.5 rollover']);
  });

  test.each([
    ['1234', '0.5'],
    ['95', '0.5'],
    ['15000', '5020'],
  ])('does not take a new base, from %s to %s, for a rollover', async (before, after) => {
    const readings = totals({ '06-01': before, '06-02': after, '06-03': `${Number(after) + 1}` });
    expect(await daysOf(readings)).toEqual(['06-01 null partial rebased', '06-02 1']);
  });

  test.each([
    ['down', '0.1', 'consumption'],
    ['up', '5000', 'consumption_net'],
  ])('takes the amounts of a day on which the base moves %s', async (_, after, quantity) => {
    const readings = [
      ...totals({ '06-01': '1234', '06-02': after }),
      ...amounts('06-01', 12, ['0.1', '0.25'], quantity),
      ...amounts('06-01', 1, ['0.05']),
    ];
    expect(await daysOf(readings)).toEqual(['06-01 0.35 rebased']);
  });

  test('knows a new base from the command that set it, or from an impossible flow', async () => {
    const readings = totals({ '06-01': '10', '06-02': '11', '06-03': '500', '06-04': '502' });
    const expected = ['06-01 1', '06-02 null partial rebased', '06-03 2'];
    expect(await daysOf(readings, { thresholds: { flow_max: 3.125 } })).toEqual(expected);

    const meter = await meterWith(readings);
    const command = {
      name: 'set-base-reading',
      state: 'answered',
      sent_at: beijing('06-02T01:00'),
    };
    await meter.insert('command_states', [command]);
    expect(await meter.days()).toEqual(expected);
  });

  test('takes a rise for a new base although the reply to the command was lost', async () => {
    const meter = await meterWith(totals({ '06-01': '10', '06-02': '11', '06-03': '500' }));
    const command = { name: 'set-base-reading', state: 'unknown', sent_at: beijing('06-02T01:00') };
    await meter.insert('command_states', [command]);
    expect(await meter.days()).toEqual(['06-01 1', '06-02 null partial rebased']);
  });

  test.each([
    ['a slow clock dates the new base before its command', '00:03', '500', 'null partial rebased'],
    ['a freeze from just before the command arrives later', '08:00', '11', '1'],
  ])('finds the step with the jump where %s', async (_, arrival, value, firstDay) => {
    const [before, midnight, after] = totals({ '06-01': '10', '06-02': value, '06-03': '502' });
    const received_at = beijing(`06-02T${arrival}`);
    const meter = await meterWith([before, { ...midnight, received_at }, after]);
    const command = {
      name: 'set-base-reading',
      state: 'answered',
      sent_at: beijing('06-02T00:02'),
    };
    await meter.insert('command_states', [command]);
    expect(await meter.days()).toEqual([`06-01 ${firstDay}`, '06-02 null partial rebased']);
  });

  test.each(['0', '4000000'])('passes over a lone misreading of %s', async (wrong) => {
    expect(await daysOf(totals({ '06-01': '1234', '06-02': wrong, '06-03': '1236' }))).toEqual([
      '06-01 1 estimated',
      '06-02 1 estimated',
    ]);
  });

  test('passes over the readings of a clock that was never set', async () => {
    const stray = { quantity: 'volume_forward', time: '2000-01-01T00:00:00Z', value: '1' };
    expect(await daysOf([stray, ...totals({ '06-01': '2', '06-02': '3' })])).toEqual(['06-01 1']);
  });

  test('lets a net register run back', async () => {
    const readings = totals({ '06-01': '10', '06-02': '9.98', '06-03': '11' }, 'volume_net');
    expect(await daysOf(readings)).toEqual(['06-01 -0.02', '06-02 1.02']);
  });
});

test('a month is estimated only if a gap crosses its edge', async () => {
  const meter = await meterWith(
    totals({ '05-01': '99990', '05-20': '99999', '06-01': '5', '06-30': '25', '07-02': '26' }),
  );
  expect(await meter.months()).toEqual([
    '05-01 15 rollover',
    '06-01 20.5 estimated',
    '07-01 0.5 estimated partial',
  ]);
});

describe('night flow', () => {
  const HALF_HOURS = amounts('06-01T01:30', 0.5, ['0', '0.006', '0.002', '0.004', '0.008', '0']);

  test('is the least flow between 02:00 and 04:00, from one series', async () => {
    const meter = await meterWith([...HALF_HOURS, ...amounts('06-01T02:00', 0.25, ['0', '0'])]);

    expect(await meter.nights()).toEqual([
      {
        day: '2026-06-01',
        min_flow: '0.004',
        min_at: '2026-05-31T19:00:00.000000Z',
        mean_flow: '0.01',
        covered_s: 7200,
        quantity: 'consumption',
      },
    ]);
  });

  test("follows the meter's own night, which may begin the evening before", async () => {
    const readings = amounts('05-31T22:00', 1, ['0', '0.003', '0.005', '0']);
    const meter = await meterWith(readings, { thresholds: { night_from_h: 23, night_to_h: 1 } });
    expect(await meter.nights()).toMatchObject([{ day: '2026-06-01', min_flow: '0.003' }]);
  });

  test('comes from the register, for a meter with no amounts', async () => {
    const meter = await meterWith(
      totals({ '06-01T02:00': '7', '06-01T03:00': '7.012', '06-01T04:00': '0', '06-02': '1' }),
    );
    expect(await meter.nights()).toMatchObject([{ min_flow: '0.012', covered_s: 3600 }]);
  });
});

test.each(['daily_consumption', 'monthly_consumption', 'night_flow'])(
  'a question to %s about one meter reads only that meter',
  async (view) => {
    await store.execute(`
      INSERT INTO meter_claims (network, station, quantity, time, value, received_at)
      SELECT 'fleet', toString(number), 'volume_forward', '2026-06-01', 1, '2026-06-01'
      FROM numbers(200000)`);
    const reads = await store.rows(
      `EXPLAIN ESTIMATE SELECT * FROM ${view} WHERE network = 'fleet' AND station = '7'`,
    );
    expect(reads.find(({ table }) => table === 'meter_claims').rows).toBeLessThan(100_000);
  },
);
