import { readFileSync } from 'node:fs';
import { parseTime } from '@thalweg/schemas';
import { beforeAll, expect, test } from 'vitest';
import { MIN } from '../contract/events.ts';
import { describeSamples } from '../support/needs.ts';
import { amounts, openBasin, run } from './basin.ts';

const total = (start, stepMin, values) => run('precipitation_total', start, stepMin, values);
const today = (start, stepMin, values) => run('precipitation_today', start, stepMin, values);
const tips = (start, stepMin, values) => run('tip_count', start, stepMin, values);

// 6 mm from 07:00 to 08:00, and 12 mm in the hour after.
const FIVES = amounts('07:05', 5, [...Array(12).fill(0.5), ...Array(12).fill(1)]);
const HOURS = amounts('08:00', 60, [6, 12]);
const TOTAL = total('07:00', 60, [100, 106, 118]);
const TODAY = today('07:00', 60, [0, 6, 12]);
const STORM = { '07:00': [6, 1], '08:00': [12, 1] };
const HALF_MM = { rain_tip_mm: 0.5 };

/** Each has what a station sends, and by the start of each hour its sum, completeness and flags. */
const CASES = {
  '5-minute amounts': { runs: [FIVES], hours: STORM },
  'hourly amounts': { runs: [HOURS], hours: STORM },
  'a running total': { runs: [TOTAL], hours: STORM },
  'bucket counts': { runs: [tips('07:00', 60, [10, 22, 46])], thresholds: HALF_MM, hours: STORM },
  'bucket counts of unknown size': { runs: [tips('07:00', 60, [10, 22, 46])], hours: {} },
  "the day's rain so far": {
    runs: [today('08:00', 60, [30, 12, 13])],
    since: '08:00',
    hours: { '08:00': [12, 1], '09:00': [1, 1] },
  },
  'all forms at once': {
    runs: [FIVES, HOURS, TOTAL, TODAY, amounts('09:00', 120, [18])],
    hours: STORM,
  },
  'forms that disagree': { runs: [FIVES, total('07:00', 60, [0, 7, 20])], hours: STORM },
  'missing slots, made up by the total': {
    runs: [amounts('07:05', 5, [0.5, null, null, 0.5]), TOTAL],
    hours: { '07:00': [6, 1, 'remainder'], '08:00': [12, 1] },
  },
  'missing slots alone': {
    runs: [amounts('07:05', 5, [0.5, null, 0.5, 0.5])],
    hours: { '07:00': [1.5, 0.25] },
  },
  'a total that is read off the grid': {
    runs: [FIVES, total('07:02', 31, [100.2, 103.3, 106.8, 113])],
    hours: STORM,
  },
  "the last hour's rain, sent every 20 minutes": {
    runs: [amounts('08:00', 60, [6, 8, 10, 12, 8], 20)],
    hours: STORM,
  },
  '5-minute amounts, and a 10-minute one off their grid': {
    runs: [FIVES, amounts('08:17', 10, [2])],
    hours: STORM,
  },
  "a total, and the day's rain at other times": {
    runs: [TOTAL, today('08:20', 20, [4, 8])],
    hours: STORM,
  },
  'hourly amounts from a clock that jitters': {
    runs: [amounts('07:59', 60, [6]), amounts('08:58', 60, [12])],
    hours: { '07:00': [6, 1], '08:00': [12, 0.9833] },
  },
  'a count that wraps at 65,536': {
    runs: [tips('07:00', 60, [65_530, 6, 30])],
    thresholds: HALF_MM,
    hours: { '07:00': [6, 1, 'counter_wrapped'], '08:00': [12, 1] },
  },
  'a count that wraps where a threshold says': {
    runs: [tips('07:00', 60, [490, 2, 26])],
    thresholds: { ...HALF_MM, rain_wrap_tips: 500 },
    hours: { '07:00': [6, 1, 'counter_wrapped'], '08:00': [12, 1] },
  },
  'a total that wraps at 10,000 mm': {
    runs: [total('07:00', 60, [9998, 4, 16])],
    hours: { '07:00': [6, 1, 'counter_wrapped'], '08:00': [12, 1] },
  },
  'a total that is reset': {
    runs: [total('07:00', 60, [700, 706, 2])],
    hours: { '07:00': [6, 1], '08:00': [2, 1, 'counter_reset'] },
  },
  'a reset beside amounts': { runs: [total('07:00', 60, [700, 706, 2]), HOURS], hours: STORM },
  'a total that drops to 0 for one reading': {
    runs: [total('07:00', 30, [300, 0, 306, 312, 318])],
    hours: STORM,
  },
  'a total that leaps for one reading': {
    runs: [total('07:00', 30, [50, 9000, 56, 62, 68])],
    hours: STORM,
  },
  'a total that is set to another value': {
    runs: [total('07:00', 60, [100, 106, 5000, 5001])],
    hours: { '07:00': [6, 1], '09:00': [1, 1] },
  },
  'a dry silence, and then a wet one': {
    runs: [total('07:00', 120, [100, 100, 109])],
    hours: { '07:00': [0, 1], '08:00': [0, 1], '10:00': [9, 1, 'accumulated'] },
  },
};

let basin;
let rows;
beforeAll(async () => {
  basin = await openBasin();
  for (const [station, { runs, thresholds = {} }] of Object.entries(CASES)) {
    await basin.register(station, { thresholds });
    await basin.send(station, ...runs);
  }
  rows = await basin.store.rows(`
    SELECT station, substring(local_start, 12) AS hour, sum, completeness, flags
    FROM summaries_between(period = 'hour', from = '2026-06-30 23:00:00', to = '2026-07-02')`);
});

test.each(Object.entries(CASES))('hourly rain from %s', (station, { hours, since = '' }) => {
  const found = rows
    .filter((row) => row.station === station && row.hour >= since)
    .map(({ hour, sum, completeness, flags }) => [hour, [sum, completeness, ...flags]]);
  expect(Object.fromEntries(found)).toEqual(hours);
});

test('a day and a month add up over an outage, and the daily amount is not added again', async () => {
  await basin.send(
    'outage',
    total('08:00', 60, [100, 101]),
    amounts('09:00', 60, [1]),
    total('2026-07-02T07:00', 60, [140, 142, 147]),
    amounts('2026-07-02T08:00', 1440, [42]),
  );
  const columns = 'local_start, sum, completeness';
  expect(await basin.select(columns, 'daily_summaries', 'outage', 'ORDER BY start')).toEqual([
    ['2026-07-01 08:00', 42, 1],
    ['2026-07-02 08:00', 5, 0.0417],
  ]);
  expect(await basin.select('sum', 'monthly_summaries', 'outage')).toEqual([[47]]);
});

describeSamples('the Kentucky River at Lock 4', 'usgs/03287500_uv.txt', (file) => {
  test('ten weeks of rain are the same as amounts, as a wrapping count, and as both', async () => {
    const [header, , ...lines] = readFileSync(file, 'utf8')
      .split(/\r?\n/)
      .filter((line) => line && !line.startsWith('#'))
      .map((line) => line.split('\t'));
    const column = header.indexOf('22_00045');

    const [asAmounts, asCounts] = [[], []];
    let count = 2048 - 300;
    for (const cells of lines) {
      const time = parseTime(`${cells[2]}${cells[3] === 'EST' ? '-05:00' : '-04:00'}`);
      if (asCounts.length === 0) asCounts.push(tips(time - 15 * MIN, 0, [count]));
      const hundredths = cells[column] === '' ? null : Math.round(100 * Number(cells[column]));
      count = (count + hundredths) % 2048;
      asAmounts.push(amounts(time, 15, [hundredths === null ? null : hundredths * 0.254]));
      asCounts.push(tips(time, 0, [count]));
    }

    const forms = { a: asAmounts, c: asCounts, both: [...asAmounts, ...asCounts] };
    for (const [name, runs] of Object.entries(forms)) {
      await basin.register(`usgs-${name}`, { thresholds: { rain_tip_mm: 0.254 } });
      await basin.send(`usgs-${name}`, ...runs);
    }
    const sums = await basin.store.rows(`
      SELECT round(sum(value), 3) AS mm FROM rainfall WHERE station LIKE 'usgs-%' GROUP BY station`);
    // 6.20 inches.
    expect(sums).toEqual(Array(3).fill({ mm: 157.48 }));
  });
});
