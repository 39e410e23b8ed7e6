import { describe, expect, test } from 'vitest';
import { at, eventWith, SETTINGS, STATION, seriesOf } from '../events.fixture.ts';
import { judgeAlarms } from './alarms.ts';
import { lapseOf } from './lapse.ts';
import { judgeLimits } from './limits.ts';
import { judgeRain } from './rain.ts';

const verdicts = (findings) => findings.map(({ verdict }) => verdict);

describe('limits', () => {
  const judge = (thresholds, series, oldest = 0) =>
    judgeLimits(
      eventWith({ series }),
      new Map([['n/s', { thresholds }]]),
      SETTINGS.hysteresis,
      oldest,
    );

  test('a stage holds at its level, and recovers only below the hysteresis', () => {
    const stages = [seriesOf('stage', [10.3, 10.29, 10.2, 10.19, null])];
    expect(verdicts(judge({ stage_warning: 10.3 }, stages))).toEqual([
      'holds',
      'lingers',
      'lingers',
      'recovery',
    ]);
    expect(verdicts(judge({ stage_warning: 10.3, stage_hysteresis: 0 }, stages))[1]).toBe(
      'recovery',
    );
  });

  test('a battery is low below its limit, and recovers 3 % above it', () => {
    const volts = [seriesOf('supply_voltage', [9.99, 10, 10.29, 10.3])];
    expect(verdicts(judge({ battery_low: 10 }, volts))).toEqual([
      'holds',
      'lingers',
      'lingers',
      'recovery',
    ]);
  });

  test("a meter's charge is judged from its decimal text", () => {
    const { network: _, station: __, ...charge } = seriesOf('battery_level', ['19.5']);
    const { series: ___, ...event } = eventWith({ instants: [charge] });
    const watchlist = new Map([['n/s', { thresholds: { battery_level_low: 20 } }]]);
    expect(judgeLimits(event, watchlist, SETTINGS.hysteresis, 0)).toMatchObject([
      { rule: 'battery_level_low', value: 19.5, verdict: 'holds' },
    ]);
  });

  test('a relative level counts with its datum, and yields to an absolute one', () => {
    const series = [
      seriesOf('stage', [9]),
      seriesOf('stage_relative', [0.2, 0.2], { channel: '1' }),
    ];
    const values = (findings) => findings.map(({ value }) => value);
    expect(values(judge({ stage_warning: 10.3, stage_datum: 10.1 }, series))).toEqual([9, 10.3]);
    expect(values(judge({ stage_warning: 0.1 }, series))).toEqual([9]);
  });

  test('other sensors, placeholders and old readings are not judged', () => {
    const series = [
      seriesOf('stage', [99], { channel: '2' }),
      seriesOf('stage', [99], { flags: ['placeholder'], start: at(30) }),
      seriesOf('stage', [99, 98]),
    ];
    expect(judge({ stage_warning: 10 }, series, at(5))).toMatchObject([{ value: 98 }]);
  });

  test.each([at(99_999), Date.UTC(2000, 0) * 1000])(
    'a wild clock gives way to the arrival, and hides no crest within a block',
    (start) => {
      expect(
        judge({ stage_warning: 10 }, [seriesOf('stage', [11, 9], { start })], at(0)),
      ).toMatchObject([
        { value: 11, time: at(55), verdict: 'holds' },
        { value: 9, time: at(60), verdict: 'recovery' },
      ]);
    },
  );
});

describe('alarms', () => {
  const alarm = (fields) => ({
    station: 's',
    time: at(0),
    name: 'battery_low',
    code: 'alarm1',
    active: true,
    ...fields,
  });
  const word = (conditions, fields) => ({
    station: 's',
    time: at(0),
    code: 'W',
    conditions,
    ...fields,
  });
  const OPEN = [{ ...STATION, rule: 'device_alarm', subject: 'battery_low', code: 'W' }];
  const judge = (fields, open = [], oldest = 0) =>
    judgeAlarms(eventWith(fields), () => open, oldest);

  test('an alarm in a status word ends with the next such word that lacks it', () => {
    expect(judge({ alarms: [alarm()], statuses: [word(['battery_low'])] })).toMatchObject([
      { verdict: 'holds', subject: 'battery_low', code: 'W' },
    ]);
    expect(verdicts(judge({ statuses: [word([])] }, OPEN))).toEqual(['recovery']);
    expect(judge({ statuses: [word([], { code: 'other' })] }, OPEN)).toEqual([]);
  });

  test('one message can raise an alarm and end it', () => {
    const statuses = [word(['battery_low']), word([], { time: at(5) })];
    expect(verdicts(judge({ alarms: [alarm()], statuses }))).toEqual(['holds', 'recovery']);
  });

  test('a device can end an alarm in so many words, unless another code asserts it', () => {
    const ended = alarm({ active: false });
    expect(verdicts(judge({ alarms: [ended] }))).toEqual(['recovery']);
    expect(verdicts(judge({ alarms: [alarm({ code: 'B' }), ended] }))).toEqual(['holds']);
  });

  test('an old alarm raises nothing, but keeps an open alert alive', () => {
    expect(judge({ alarms: [alarm()] }, [], at(1))).toEqual([]);
    expect(verdicts(judge({ alarms: [alarm()] }, OPEN, at(1)))).toEqual(['holds']);
  });
});

describe('rain', () => {
  const fall = (start, end, mm) => ({ start: at(start), end: at(end), mm });
  const totals = (rainfall, stated = []) =>
    judgeRain({ ...STATION, since: at(60), stated }, rainfall, { rain_1h: 30 }, 20).map(
      ({ value, verdict }) => [value, verdict],
    );

  test('the window slides across the hour', () => {
    const halves = [0, 20, 10, 14, 9].map((mm, index) => fall(30 * index, 30 * index + 30, mm));
    expect(totals(halves)).toEqual([
      [20, 'recovery'],
      [30, 'holds'],
      [24, 'lingers'],
      [23, 'recovery'],
    ]);
  });

  test('the rain of a long silence is not taken for that of an hour', () => {
    expect(totals([fall(0, 360, 60)])).toEqual([[10, 'recovery']]);
  });

  test('a sliding amount counts by itself, and is not added to the rest', () => {
    expect(totals([fall(0, 59, 20)], [fall(35, 95, 31)])).toEqual([[31, 'holds']]);
  });
});

test.each([
  ['stage_warning', 9999, undefined],
  ['stage_guarantee', 0, 'withdrawal'],
  ['rain_3h', 240, undefined],
  ['rain_3h', 241, 'expiry'],
  ['device_alarm', 48 * 60, undefined],
  ['device_alarm', 48 * 60 + 1, 'expiry'],
  ['silent', 0, 'withdrawal'],
])('%s after %i minutes with no news: %s', (rule, minutes, verdict) => {
  const watched = { thresholds: { stage_warning: 1, rain_3h: 1 }, reportIntervalS: null };
  const alert = { rule, issued_at: at(0), judged_at: at(0) };
  expect(lapseOf(alert, watched, SETTINGS, at(minutes))).toBe(verdict);
});

test('a rain alert does not expire while its gauge reports, however late the readings are', () => {
  const watched = { thresholds: { rain_1h: 30 }, reportIntervalS: null };
  const alert = { rule: 'rain_1h', judged_at: at(0), issued_at: at(180) };
  expect(lapseOf(alert, watched, SETTINGS, at(181))).toBeUndefined();
  expect(lapseOf(alert, watched, SETTINGS, at(301))).toBe('expiry');
});
