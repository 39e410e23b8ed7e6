import { createHmac } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { formatTime, HOUR } from '@thalweg/schemas';
import { siteOf } from '@thalweg/simulator';
import { beforeAll, describe, expect, test } from 'vitest';
import { startReceiver } from '../support/receiver.ts';
import { scratchFolder } from '../support/scratch.ts';
import { startThalweg } from '../support/thalweg.ts';
import { eventually } from '../support/wait.ts';

const THIS_HOUR = Math.floor((Date.now() * 1000) / HOUR) * HOUR;
const hoursAgo = (hours) => THIS_HOUR - hours * HOUR;
const shown = (time) => formatTime(time).replace('Z', '.000000Z');

let thalweg;
let webhook;
let requests;
/** What the receiver answers about a station, before it answers 204. */
const statuses = {};

beforeAll(async () => {
  ({ webhook, requests } = await startReceiver(({ station }) => statuses[station]?.shift() ?? 204));
  thalweg = await startThalweg({
    monitor: {
      roundS: 1,
      webhook,
      backfill: { retryAfterS: 1, attempts: 2 },
    },
  });
});

test("the webhook's counters exist before its first request, so that a rule sees that one", async () => {
  const metrics = await (await fetch(`${thalweg.url()}/metrics`)).text();
  expect(metrics).toMatch(/^thalweg_webhook_requests_total\{.*outcome="taken".*\} 0$/m);
});

async function alertsAt(station, query = '') {
  const path = `/alerts?network=sl651&station=${station}&newest_first=false${query}`;
  return (await thalweg.api('GET', path)).body.items;
}

const calls = (station) => requests.filter(({ data }) => data.station === station);

/** A registered station whose stage is whatever it was last told. */
async function gauge(station, fields, site = {}) {
  await thalweg.register(`sl651/${station}`, fields);
  let stage = 1;
  const connect = () =>
    thalweg.station('sl651', station, { site: { ...siteOf(0), stageM: () => stage, ...site } });
  return async (time, value = stage) => {
    stage = value;
    const simulated = connect();
    await simulated.report(time);
    simulated.close();
  };
}

describe('alerts', () => {
  const FLOOD = { name: '青源', thresholds: { stage_warning: 10, stage_guarantee: 12 } };

  test('a flood is announced once, through a crash and a replay, and cleared with hysteresis', async () => {
    const station = '0000000001';
    const report = await gauge(station, FLOOD);
    await report(hoursAgo(9), 9.99);
    await report(hoursAgo(8), 10);
    await report(hoursAgo(7), 12.5);
    await report(hoursAgo(10), 1);
    await eventually(async () => expect(await alertsAt(station, '&state=open')).toHaveLength(2));
    await eventually(async () =>
      expect(await thalweg.metric('records_consumed', 'monitor-webhook')).toBe(2),
    );

    await thalweg.stop('SIGKILL');
    await thalweg.start();
    await report(hoursAgo(6), 9.95);
    await report(hoursAgo(5), 10.2);
    await report(hoursAgo(4), 9.89);
    await eventually(() => expect(calls(station)).toHaveLength(4));

    // The replay would break this threshold, and the last report shows when it has gone by.
    await thalweg.register(`sl651/${station}`, { thresholds: { battery_low: 99 } });
    const period = ['--from', formatTime(hoursAgo(1)), '--to', formatTime(hoursAgo(-2))];
    const replay = await thalweg.cli(['replay', ...period]);
    expect(replay.status).toBe(0);
    await report(hoursAgo(3), 9);
    await eventually(async () => expect(await alertsAt(station)).toHaveLength(3));

    expect(await alertsAt(station)).toMatchObject([
      {
        rule: 'stage_warning',
        state: 'cleared',
        station_name: '青源',
        summary: 'Stage at the warning level: 10 m, against a limit of 10 m.',
        raised_at: shown(hoursAgo(8)),
        cleared_at: shown(hoursAgo(4)),
        cleared_by: 'recovery',
      },
      { rule: 'stage_guarantee', severity: 'critical', cleared_at: shown(hoursAgo(6)) },
      { rule: 'battery_low', state: 'open', raised_at: shown(hoursAgo(3)) },
    ]);
    await eventually(() =>
      expect(calls(station).map(({ type, data }) => `${type} ${data.rule}`)).toEqual([
        'alert.raised stage_warning',
        'alert.raised stage_guarantee',
        'alert.cleared stage_guarantee',
        'alert.cleared stage_warning',
        'alert.raised battery_low',
      ]),
    );
  });

  test('the webhook is signed and tried again, and a refusal is a dead letter', async () => {
    const station = '0000000002';
    statuses[station] = [503, 204, 422];
    const report = await gauge(station, FLOOD);
    await report(hoursAgo(2), 11);
    await report(hoursAgo(1), 5);

    await eventually(async () =>
      expect(await thalweg.sql(`SELECT code FROM dead_letters WHERE stage = 'monitor'`)).toEqual([
        { code: 'webhook.refused' },
      ]),
    );
    const [first, second, third] = calls(station);
    expect(second.headers['webhook-id']).toBe(first.headers['webhook-id']);
    expect(third.headers['webhook-id']).toBe(`${first.data.id}_cleared`);

    const { headers, body } = second;
    const signed = `${headers['webhook-id']}.${headers['webhook-timestamp']}.${body}`;
    const mac = createHmac('sha256', webhook.secret).update(signed).digest('base64');
    expect(headers['webhook-signature']).toBe(`v1,${mac}`);
  });

  test('rain that comes in three forms is counted once in each window', async () => {
    const station = '0000000003';
    // 24 mm an hour for three hours.
    const rainTotalMm = (time) => 500 + 24 * Math.min(Math.max((time - hoursAgo(8)) / HOUR, 0), 3);
    const thresholds = { rain_1h: 25, rain_3h: 60, rain_6h: 73, rain_24h: 72 };
    const report = await gauge(station, { thresholds }, { rainTotalMm });
    for (const hours of [8, 7, 6, 5, 4, 3]) await report(hoursAgo(hours));

    await eventually(async () =>
      expect(await alertsAt(station)).toMatchObject([
        { rule: 'rain_3h', value: 60, raised_at: shown(hoursAgo(5.5)), state: 'cleared' },
        { rule: 'rain_24h', value: 72, raised_at: shown(hoursAgo(5)) },
      ]),
    );
  });

  test('a silent station is noticed, and so is its return', async () => {
    const station = '0000000004';
    const report = await gauge(station, { thresholds: { silent_after_s: 1 } });
    await eventually(async () =>
      expect(await alertsAt(station)).toMatchObject([{ rule: 'silent', state: 'open' }]),
    );
    await report(THIS_HOUR);
    await eventually(async () => expect((await alertsAt(station))[0].cleared_by).toBe('recovery'));
  });

  test('an alert goes with its threshold', async () => {
    const station = '0000000005';
    await (await gauge(station, FLOOD))(THIS_HOUR, 11);
    await eventually(async () => expect(await alertsAt(station)).toHaveLength(1));
    const { body } = await thalweg.api('GET', '/alerts/counts');
    expect(body.items).toContainEqual({
      rule: 'stage_warning',
      severity: 'warning',
      alerts: 1,
      stations: 1,
    });

    await thalweg.register(`sl651/${station}`, { thresholds: { stage_warning: null } });
    await eventually(async () =>
      expect((await alertsAt(station))[0].cleared_by).toBe('withdrawal'),
    );
  });
});

describe('back-fill', () => {
  const counts = (station) =>
    thalweg.sql(`SELECT code, count(value) AS n FROM observations
      WHERE station = '${station}' GROUP BY code ORDER BY code`);
  const asked = (station) =>
    thalweg.sql(
      `SELECT state FROM commands WHERE station = '${station}' AND requested_by = 'monitor'`,
    );

  test('a station that was offline for six hours ends with complete series, if it takes part', async () => {
    const [other, station] = ['0000000010', '0000000011'];
    for (const address of [other, station]) {
      const thresholds = address === station ? { backfill: 1 } : {};
      await thalweg.register(`sl651/${address}`, { report_interval_s: 3600, thresholds });
      const simulated = thalweg.station('sl651', address);
      for (const hours of [9, 8, 1]) await simulated.report(hoursAgo(hours));
    }

    await eventually(async () =>
      expect(await counts(station)).toEqual([
        { code: 'DRP', n: 108 },
        { code: 'DRZ1', n: 108 },
        { code: 'PJ', n: 9 },
        { code: 'PT', n: 9 },
        { code: 'VT', n: 9 },
        { code: 'Z', n: 9 },
      ]),
    );
    await eventually(async () =>
      expect(await asked(station)).toEqual(Array(6).fill({ state: 'answered' })),
    );
    expect(await asked(other)).toEqual([]);
  });
});

describe('thresholds and ratings', () => {
  function fileOf(content) {
    const file = join(scratchFolder(), 'import.csv');
    writeFileSync(file, content);
    return file;
  }

  test('thresholds import with the stations, and a misspelt one is refused', async () => {
    const importing = (header) =>
      thalweg.cli([
        'stations',
        'import',
        '--network=sl651',
        fileOf(`站码,警戒水位,${header}\n20,41.5,60\n`),
      ]);

    const refused = await importing('thresholds.rain_2h');
    expect(refused.status).toBe(1);
    expect(refused.stderr).toContain('row 2, column thresholds.rain_2h: is no threshold');

    expect((await importing('thresholds.stage.max')).status).toBe(0);
    expect((await thalweg.api('GET', '/stations/sl651/20/thresholds')).body.items).toMatchObject([
      { name: 'stage_warning', value: 41.5, unit: 'm', chinese: '警戒水位' },
      { name: 'stage.max', value: 60, unit: 'm' },
    ]);
  });

  test('an imported rating gives discharge in the API, until it is removed', async () => {
    const report = await gauge('0000000021', { thresholds: { 'stage.max': 42 } });
    await report(hoursAgo(2), 41.25);
    await report(hoursAgo(1), 43);
    const file = fileOf(
      '水位(m);流量(m³/s);启用时间\n42;300;2020/1/1 8:00\n41;100;2020/1/1 8:00\n',
    );
    const imported = await thalweg.cli(['ratings', 'import', file, '--station', 'sl651/21']);
    expect(imported.stdout).toBe('1 table with 2 points\n');

    const read = async (path, query = '') =>
      (await thalweg.api('GET', `${path}?network=sl651&station=21${query}`)).body.items;
    await eventually(async () =>
      expect(await read('/levels')).toMatchObject([
        { stage: 41.25, discharge: 150, flags: [], quality: [] },
        { stage: 43, discharge: null, flags: ['above_rating'], quality: ['above_range'] },
      ]),
    );
    const from = `&from=${formatTime(hoursAgo(1))}`;
    expect(await read('/checked-observations', `&quantity=stage${from}`)).toMatchObject([
      { value: 43, quality: ['above_range'] },
    ]);
    expect(await read('/summaries', '&period=hour&quantity=discharge')).toMatchObject([
      { channel: 'rating', mean: 150 },
      { mean: null, flags: ['above_range', 'above_rating'] },
    ]);
    expect(await read('/rainfall', from)).toMatchObject([{ interval_s: 300 }]);

    const listed = await thalweg.cli(['ratings', 'list', 'sl651/21']);
    expect(listed.stdout).toMatch(/sl651\/0000000021 +2020-01-01T00:00:00Z +2 +41 to 42 m/);
    await thalweg.cli(['ratings', 'remove', 'sl651/21', '2020-01-01T00:00:00Z']);
    expect(await read('/ratings')).toEqual([]);
  });

  test.each([
    ['stage,discharge\n1,5\n2,4', 3, 'expected at least the 5 of the lower stage in row 2'],
    ['stage,discharge\n1,5\n1,6', 3, 'row 2 has this stage already'],
    ['stage,discharge\n1,5\n2,\n3,9', 3, 'expected a number, found ""'],
    ['stage,discharge\n1,5', 2, 'expected 2 to 10000 points in a table, found 1'],
    ['stage (ft),discharge\n1,5\n2,6', 1, 'expected the unit m, found ft'],
    ['stage,discharge,from\n1,5,01/02/2026', 2, 'expected a time such as 2026-07-01 08:00'],
    ['a,b\n1,2', 0, 'expected a header row with stage and discharge'],
    [
      'z,q,from,to\n1,1,2025-01-01,2026-02-01\n2,2,2025-01-01,2026-02-01\n1,1,2026-01-01,\n2,2,2026-01-01,',
      0,
      'but the one before is valid to 2026-01-31T16:00:00Z',
    ],
  ])('a faulty rating is refused whole: %j', async (csv, row, reason) => {
    const where = 'network=sl651&station=22';
    const { status, body } = await thalweg.api(
      'POST',
      `/ratings/import?${where}`,
      Buffer.from(csv),
    );
    expect([status, body.errors]).toMatchObject([
      422,
      [{ row, reason: expect.stringContaining(reason) }],
    ]);
    expect((await thalweg.api('GET', `/ratings?${where}`)).body.items).toEqual([]);
  });
});
