import { formatTime, parseTime } from '@thalweg/schemas';
import { jsonLines } from '@thalweg/store';
import { beforeAll, describe, expect, test } from 'vitest';
import { load, MIN } from '../contract/events.ts';
import { china, openBasin, run } from './basin.ts';

let basin;
beforeAll(async () => {
  basin = await openBasin();
});

describe('quality', () => {
  const thresholds = { 'stage.min': 10, 'stage.max': 20, 'stage.max_rate': 2, 'stage.stuck_h': 3 };
  const VALUES = [9.9, 10, 12, 14.1, null, 14.1, 14.1, 14.1, 14.2, 20.5];
  const EXPECTED = [
    [9.9, ['below_range']],
    [10, []],
    [12, []],
    [14.1, ['rate_of_change']],
    [null, []],
    [14.1, []],
    [14.1, ['stuck']],
    [14.1, ['stuck']],
    [14.2, []],
    [20.5, ['above_range', 'rate_of_change']],
  ];
  const checked = (station, view = 'checked_observations') =>
    basin.select('value, quality', view, station, 'ORDER BY quantity, time');

  test('a flag names its rule, and the value stays', async () => {
    await basin.register('q1', { thresholds });
    await basin.send('q1', run('stage', '00:00', 60, VALUES));
    expect(await checked('q1')).toEqual(EXPECTED);
  });

  test('late, repeated and replayed readings get the same flags', async () => {
    await basin.register('q2', { thresholds });
    const events = VALUES.map((value, hour) =>
      basin.eventOf('q2', run('stage', china('00:00') + hour * 60 * MIN, 0, [value])),
    );
    const misread = { ...events[6], series: [{ ...events[6].series[0], values: [141] }] };

    await load(basin.store, [events[9], misread, events[2]]);
    await load(basin.store, events.toSpliced(6, 1).reverse());
    await load(basin.store, [{ ...events[6], revision: 1 }]);
    expect(await checked('q2')).toEqual(EXPECTED);
  });

  test('a period is judged by the readings before it too', async () => {
    await basin.register('q3', { thresholds });
    await basin.send('q3', run('stage', '00:00', 60, VALUES));
    const view = "checked_observations_between(from = '2026-06-30 22:00:00', to = '2026-07-01')";
    expect(await checked('q3', view)).toEqual(EXPECTED.slice(6, 8));
  });

  test('with no thresholds only a bad clock is flagged', async () => {
    await basin.send(
      'q4',
      run('stage', '00:00', 60, [-5, 900]),
      run('stage', '02:00', 60, [900], { flags: ['clock_ahead'] }),
    );
    expect(await checked('q4')).toEqual([
      [-5, []],
      [900, []],
      [900, ['bad_clock']],
    ]);
  });
});

describe('levels', () => {
  const rate = (station, from, to, stages, discharges) =>
    basin.store.insert(
      'rating_entries',
      'JSONEachRow',
      jsonLines([
        {
          network: 'n',
          station,
          name: from,
          valid_from: formatTime(china(from)),
          valid_to: to && formatTime(china(to)),
          stages,
          discharges,
        },
      ]),
    );

  test('discharge is interpolated within the table, and flagged outside it', async () => {
    await rate('l1', '00:00', null, [10, 11, 13], [0, 40, 240]);
    await basin.send('l1', run('stage', '00:00', 60, [9.99, 10, 10.5, 11, 12.5, 13, 13.01, null]));

    expect(await basin.select('discharge, flags', 'levels', 'l1', 'ORDER BY time')).toEqual([
      [null, ['below_rating']],
      [0, []],
      [20, []],
      [40, []],
      [190, []],
      [240, []],
      [null, ['above_rating']],
      [null, []],
    ]);
  });

  test('each reading takes the table that is valid at its time', async () => {
    await rate('l2', '01:00', null, [0, 2], [0, 20]);
    await rate('l2', '03:00', '04:00', [0, 2], [0, 60]);
    await basin.send('l2', run('stage', '00:00', 60, [1, 1, 1, 1, 1]));

    expect(await basin.select('discharge, rating, flags', 'levels', 'l2', 'ORDER BY time')).toEqual(
      [
        [null, '', ['no_rating']],
        [10, '01:00', []],
        [10, '01:00', []],
        [30, '03:00', []],
        [null, '', ['no_rating']],
      ],
    );
  });

  test('a relative level is raised by the datum, where no absolute one was sent', async () => {
    await basin.register('l3', { thresholds: { stage_datum: 40.1 } });
    await rate('l3', '00:00', null, [40, 44], [0, 400]);
    const relative = run('stage_relative', '00:00', 60, [0.2, 1.2], { channel: '1' });
    await basin.send('l3', relative, run('stage', '01:00', 60, [41.5]));
    await basin.send('l4', relative);

    expect(await basin.select('stage, discharge, flags', 'levels', 'l3', 'ORDER BY time')).toEqual([
      [40.3, 30, ['from_relative']],
      [41.5, 150, []],
    ]);
    expect(await basin.select('stage', 'levels', 'l4')).toEqual([]);
  });
});

describe('summaries', () => {
  const OF_STAGE = "AND quantity = 'stage' AND channel = '' ORDER BY start";
  const iso = (text) => formatTime(china(text)).replace('Z', '.000000Z');

  test('a day in China runs from 08:00, and its extremes have their first times', async () => {
    await basin.register('s1', { report_interval_s: 6 * 3600 });
    await basin.send('s1', run('stage', '02:00', 360, [9, 2, 5, 5, 1, 7]));

    const columns = 'local_start, mean, min, min_time, max, max_time, count, completeness';
    const [before, day, after] = await basin.select(columns, 'daily_summaries', 's1', OF_STAGE);
    expect(day).toEqual([
      '2026-07-01 08:00',
      3.25,
      1,
      iso('2026-07-02T02:00'),
      5,
      iso('14:00'),
      4,
      1,
    ]);
    expect([before[0], before.at(-1), after[0], after[1]]).toEqual([
      '2026-06-30 08:00',
      0.25,
      '2026-07-02 08:00',
      7,
    ]);
  });

  test('extra reports do not drag the mean, and missing values lower completeness', async () => {
    await basin.register('s2', { report_interval_s: 3600 });
    const alone = (time, value) => run('stage', time, 0, [value]);
    await basin.send('s2', alone('09:00', 1), alone('09:45', 5), alone('09:50', 5));
    await basin.send('s2', run('stage', '10:00', 15, [2, null, 4, 6]));

    const [, second] = await basin.select('mean, completeness', 'hourly_summaries', 's2', OF_STAGE);
    expect(second).toEqual([4, 0.75]);

    await basin.register('s3', { report_interval_s: 3600 });
    await basin.send(
      's3',
      alone('09:00', 1),
      alone('09:45', 5),
      alone('09:50', 5),
      alone('10:00', 5),
    );
    const [first] = await basin.select('mean, completeness', 'hourly_summaries', 's3', OF_STAGE);
    expect(first).toEqual([2, 1]);
  });

  test('all nines are no reading, and cast no doubt on the next', async () => {
    await basin.register('s9', { report_interval_s: 900, thresholds: { 'stage.max_rate': 9 } });
    await basin.send(
      's9',
      run('stage', '09:00', 15, [1, 2]),
      run('stage', '09:30', 0, [9999.999], { flags: ['placeholder'] }),
      run('stage', '09:45', 0, [3]),
    );

    const columns = 'channel, mean, max, completeness, flags';
    expect(await basin.select(columns, 'hourly_summaries', 's9', 'ORDER BY channel')).toEqual([
      ['', 2, 3, 0.75, ['placeholder']],
      ['level', 2, 3, 0.75, ['placeholder']],
    ]);
    const stages = await basin.select('stage', 'levels', 's9', 'ORDER BY time');
    expect(stages.flat()).toEqual([1, 2, null, 3]);
    expect(await basin.select('max(value)', 'checked_observations', 's9')).toEqual([[9999.999]]);
  });

  test('a named zone has a day of 25 hours, and an offset may be half an hour', async () => {
    await basin.register('s4', { time_zone: 'europe/berlin', report_interval_s: 3600 });
    await basin.register('s5', { time_zone: '+05:30', thresholds: { day_start_h: 9 } });
    const day = run('stage', parseTime('2025-10-25T22:00Z'), 60, Array(25).fill(1));
    await basin.send('s4', day);
    await basin.send('s5', day);

    const columns = 'local_start, start, end, count, completeness';
    expect(await basin.select(columns, 'daily_summaries', 's4', OF_STAGE)).toEqual([
      ['2025-10-26 00:00', '2025-10-25T22:00:00Z', '2025-10-26T23:00:00Z', 25, 1],
    ]);
    const hours = await basin.select('local_start', 'hourly_summaries', 's4', OF_STAGE);
    expect(hours.slice(1, 5).map(([start]) => start.slice(11))).toEqual([
      '01:00',
      '02:00',
      '02:00',
      '03:00',
    ]);
    expect(await basin.select('start, count', 'daily_summaries', 's5', OF_STAGE)).toEqual([
      ['2025-10-25T03:30:00Z', 6],
      ['2025-10-26T03:30:00Z', 19],
    ]);
  });

  test('an amount belongs to the month that it ends, and failed checks show', async () => {
    await basin.register('s6', { thresholds: { 'evaporation.max': 5 } });
    const daily = { interval_us: 1440 * MIN };
    await basin.send('s6', run('evaporation', '2026-06-30T08:00', 1440, [1.1, 2.2, 6], daily));

    const columns = 'local_start, sum, completeness, flags';
    expect(await basin.select(columns, 'monthly_summaries', 's6', 'ORDER BY start')).toEqual([
      ['2026-06-01 08:00', 3.3, 0.0667, []],
      ['2026-07-01 08:00', 6, 0.0323, ['above_range']],
    ]);
  });
});

test("a query for one station's period reads neither other stations nor other times", async () => {
  // Two million claims: a hundred stations, for over two years.
  await basin.store.execute(`
    INSERT INTO hydro_claims (network, station, quantity, time, received_at, value, version)
    SELECT 'n', concat('k', toString(number % 100)),
      if(number % 200 < 100, 'stage', 'precipitation_total'),
      toDateTime64('2020-01-01', 6, 'UTC') + toIntervalHour(2 * intDiv(number, 200)) AS at, at, 1, 3
    FROM numbers(2000000)`);

  await basin.send('k7', run('stage', '00:00', 0, [1]));

  const period = "from = '2021-03-10', to = '2021-03-11'";
  const views = ['checked_observations', 'levels', 'rainfall'].map(
    (name) => `${name}_between(${period})`,
  );
  const limited = (view, rows) =>
    basin.select('count()', view, 'k7', `SETTINGS max_rows_to_read = ${rows}`);

  for (const view of [...views, `summaries_between(period = 'day', ${period})`]) {
    expect((await limited(view, 150_000))[0][0]).toBeGreaterThan(0);
  }
  await expect(limited('observations', 150_000)).rejects.toThrow('TOO_MANY_ROWS');
  expect(await limited('levels', 600_000)).toEqual([[10_001]]);
});
