import { describe, expect, test } from 'vitest';
import { brief, decodePdu, propertyOf, STAGE } from './frames.fixture.ts';

/** Stamped 00:00:05. */
const stamped = (reports: string, options = {}) => decodePdu(`74 0005 ${reports}`, options);
const general = (values: string, options = {}) => {
  const length = values.replace(/ /g, '').length / 2;
  return stamped(`01 ${length.toString(16).padStart(2, '0')} ${values}`, options);
};
const valuesOf = ({ readings }) => readings.map(({ value }) => value);

describe('general reports', () => {
  test.each([
    ['11 FE', 254],
    ['12 FFFE', 65_534],
    ['13 010000', 65_536],
    ['14 FFFFFFFE', 4_294_967_294],
    ['18 0000010000000000', 2 ** 40],
    ['21 A7', -89],
    ['22 FF65', -155],
    ['23 FFFB21', -1247],
    ['24 80000000', -2_147_483_648],
    ['28 FFFFFFFFFFFFFFFE', -2],
    ['32 C4D2', -12.34],
    ['32 7F3F', 7.999],
    ['34 4100A3D7', 8.04],
    ['34 3A83126F', 0.001],
    ['38 400921FB54442D18', Math.PI],
  ])('%s is %d, under its sensor id', (value, expected) => {
    expect(general(`12 ${value}`).readings).toMatchObject([
      { code: '18', quantity: 'unmapped', value: expected, flags: [] },
    ]);
  });

  test.each(['32 9FFE', '32 1FFF', '32 1F40', '34 7FC00000', '38 FFF0000000000000'])(
    '%s is no number',
    (value) => {
      expect(general(`12 ${value}`).readings).toMatchObject([{ value: null, flags: ['invalid'] }]);
    },
  );

  test('an integer beyond 2^53 is flagged', () => {
    expect(general('12 18 0020000000000001').readings).toMatchObject([
      { value: 2 ** 53, flags: ['rounded'] },
    ]);
  });

  test('text is text', () => {
    expect(general('09 43 C3A978').event.texts).toMatchObject([{ code: '9', text: 'éx' }]);
  });

  test('unknown formats and report types are passed over by their length, and kept', () => {
    const decoded = stamped('63 02 AABB 01 07 01 52 CCDD 02 11 07');
    expect(valuesOf(decoded)).toEqual([7]);
    expect(propertyOf(decoded, 'skipped')).toEqual([
      { what: 'report type 99', bytes: 'AABB' },
      { what: 'sensor 1 in format 52', bytes: 'CCDD' },
    ]);
  });

  test('a length may take two bytes', () => {
    expect(stamped(`01 8081 ${'01 11 05'.repeat(43)}`).readings).toHaveLength(43);
  });

  test('sensor 255 times the values after it, in later reports too', () => {
    const decoded = stamped(
      '01 10 01 11 01 FF D1 0A 02 11 02 FF E2 3840 03 11 03 01 09 FF F4 6A430700 04 11 04 03 02 02 29',
    );
    expect(decoded.readings.map(({ code, time }) => [code, time])).toEqual([
      ['1', '2026-07-01T00:00:05Z'],
      ['2', '2026-06-30T23:59:55Z'],
      ['3', '2026-06-30T16:00:00Z'],
      ['4', '2026-06-30T00:00:00Z'],
      ['2', '2026-06-30T00:00:00Z'],
    ]);
  });
});

describe('tipping buckets', () => {
  test('two tips in one second are two tips, and the count is known after each', () => {
    expect(brief(stamped('02 08 00 12 0068 05 02 02 00'))).toEqual([
      ['0', 'tips', '00:00:00', 1],
      ['0', 'tip_count', '00:00:00', 101],
      ['0', 'tips', '00:00:03', 2],
      ['0', 'tip_count', '00:00:03', 103],
      ['0', 'tips', '00:00:05', 1],
      ['0', 'tip_count', '00:00:05', 104],
    ]);
  });

  test('no count is made up from before a wrap', () => {
    const counts = brief(stamped('02 06 00 12 0000 14 0A')).filter(
      ([, name]) => name === 'tip_count',
    );
    expect(counts).toEqual([
      ['0', 'tip_count', '23:59:55', 0],
      ['0', 'tip_count', '00:00:05', 0],
    ]);
  });

  test('two buckets stay apart', () => {
    const { readings } = stamped('02 03 00 11 05 02 03 01 11 09');
    expect(readings.map(({ channel, value }) => [channel, value])).toEqual([
      ['', 5],
      ['1', 9],
    ]);
  });

  test("with the bucket's size the count is millimetres", () => {
    expect(stamped('02 03 00 11 68', { settings: { mmPerTip: '0.254' } }).readings).toMatchObject([
      { quantity: 'precipitation_total', value: 26.416, unit: 'mm' },
    ]);
  });
});

describe('multi-sensor reports', () => {
  const byQuantity = ({ readings }) =>
    Object.fromEntries(readings.map(({ quantity, value }) => [quantity, value]));

  test('type 3 is converted from US units', () => {
    expect(byQuantity(stamped('03 0D FF 02A8 29 2788 0A 0109 14 FE87 7F'))).toEqual({
      air_temperature: 20,
      relative_humidity: 41,
      air_pressure: 1012,
      wind_speed: 4.4704,
      wind_direction: 265,
      wind_speed_peak: 8.9408,
      stage: -1.149096,
      supply_voltage: 12.7,
    });
  });

  test('type 4 is metric, with wind in km/h', () => {
    expect(byQuantity(stamped('04 0A 69 FF65 0012 0024 082D05'))).toEqual({
      air_temperature: -15.5,
      wind_speed: 5,
      wind_speed_peak: 10,
      stage: 535.813,
    });
  });

  test('type 5 has a signed temperature and named status bits', () => {
    const decoded = stamped('05 0A 3F 02 85 FFCE 61B2 6271 44');
    expect(byQuantity(decoded)).toEqual({
      clock_status: 2,
      supply_voltage: 13.3,
      device_temperature: -5,
      messages_received: 25_010,
      messages_sent: 25_201,
      status_bits: 68,
    });
    expect(decoded.event.statuses).toMatchObject([
      { word: '44', conditions: ['gps_warning', 'rebooted'] },
    ]);
  });

  test("type 5's reserved fields are passed over", () => {
    expect(valuesOf(stamped('05 04 42 85 AABB'))).toEqual([13.3]);
  });
});

describe('time series', () => {
  test('the stamp is that of the last sample, and a NaN keeps its place', () => {
    const { readings } = stamped('07 09 07 45 32 0001 9FFE 0003');
    expect(readings.map(({ time, value, flags }) => [time, value, flags])).toEqual([
      ['2026-06-30T23:50:05Z', 1, []],
      ['2026-06-30T23:55:05Z', null, ['invalid']],
      ['2026-07-01T00:00:05Z', 3, []],
    ]);
  });

  test.each([
    ['1E', '2026-06-29T23:59:30Z'],
    ['81', '2026-06-29T23:00:00Z'],
    ['C2', '2026-06-28T00:00:00Z'],
    ['3C', '2026-06-29T23:59:59.900Z'],
    ['3F', '2026-06-29T23:59:59.999900Z'],
  ])('with interval %s and a POSIX time, the first of two is at %s', (interval, first) => {
    const { readings } = stamped(`07 0B FF F4 6A430700 07 ${interval} 11 01 02`);
    expect(readings.map(({ time }) => time)).toEqual([first, '2026-06-30T00:00:00Z']);
  });
});

test('SET and GET are never readings', () => {
  const decoded = stamped('FA 04 00 12 0000 FB 03 00 07 08');
  expect(decoded).toMatchObject({ readings: [], error: undefined });
  expect(propertyOf(decoded, 'set_request')).toEqual({ 0: 0 });
  expect(propertyOf(decoded, 'get_request')).toEqual([0, 7, 8]);
});

test('the test flag covers the whole PDU, and a second control byte is skipped', () => {
  expect(decodePdu('FC 00 0005 04 04 40 0004D2').readings).toMatchObject([
    { value: 1.234, time: '2026-07-01T00:00:05Z', flags: ['test'] },
  ]);
});

test.each([
  ['71 01 03 01 11 01', 'alert2.version: expected application version 0, found 1'],
  ['74 A8C0 01 03 01 11 01', 'alert2.stamp: expected 0 to 43199 seconds, found 43200'],
  ['70 03 04 40 0179 00', 'alert2.report_length: expected 2 bytes for flags 40, found 3'],
  ['70 07 06 07 45 12 0001 00', 'alert2.report_length: expected samples of 2 bytes, found 3'],
  ['70 07 04 07 7C 11 01', 'alert2.interval: expected an interval, found the reserved value 7C'],
  ['70 01 06 FF 11 05 01 11 01', 'alert2.time_format: expected D1, E2 or F4'],
  ['70 63 01 00', 'alert2.no_report: expected a report of a known type, found report type 99'],
])('%s gives no reading', (payload, error) => {
  expect(decodePdu(payload)).toMatchObject({ readings: [], error: expect.stringContaining(error) });
});

test('what comes before a report that overruns is kept', () => {
  expect(decodePdu(`${STAGE} 01 09 01`)).toMatchObject({
    readings: [{ value: 1.234, flags: ['truncated'] }],
    error: 'alert2.short: expected 9 more bytes, found 1 at byte 11',
  });
});

test('concentrated readings belong to legacy stations, in a network of their own', () => {
  const { readings, event } = stamped('7E 18 15 00 FF FF FF 0A', { line: { port: 1 } });
  expect(event.station).toBe('4403');
  expect(readings).toMatchObject([
    {
      network: 'alert2-legacy',
      station: '6270',
      code: '6270',
      value: 21,
      time: '2026-07-01T00:00:05Z',
    },
    { network: 'alert2-legacy', station: '8191', value: 2047, time: '2026-06-30T23:59:55Z' },
  ]);
});

describe('time', () => {
  test.each([
    ['2026,07,01,00,00,03.0', 'A8BE', '2026-06-30T23:59:58Z'],
    ['2026,06,30,23,59,58.0', '0002', '2026-07-01T00:00:02Z'],
    ['2026,06,30,12,00,03.0', 'A8BF', '2026-06-30T11:59:59Z'],
    ['2026,06,30,11,59,59.9', '0000', '2026-06-30T12:00:00Z'],
    ['2026,01,01,00,00,00.0', 'A8BF', '2025-12-31T23:59:59Z'],
  ])('heard at %s, the stamp %s is %s', (heard, stamp, time) => {
    const { readings } = decodePdu(`74 ${stamp} 01 03 01 11 01`, { line: { heard } });
    expect(readings[0].time).toBe(time);
    expect(readings[0].flags).not.toContain('clock_skew');
  });

  test("with no receiver's clock, the arrival time decides", () => {
    const options = { line: { heard: '0,0,0,0,0,0' }, now: '2026-03-01T12:00:01Z' };
    expect(decodePdu('74 A8BF 01 03 01 11 01', options).readings[0].time).toBe(
      '2026-03-01T11:59:59Z',
    );
  });

  test('a stamp far from the time of hearing is kept and flagged', () => {
    expect(decodePdu('74 A410 01 03 01 11 01').readings).toMatchObject([
      { time: '2026-06-30T23:40:00Z', flags: ['clock_skew'] },
    ]);
  });

  test.each([
    [{}, '2026-07-01T00:00:08.250Z'],
    [{ timeZone: 'America/Denver' }, '2026-07-01T00:00:08.250Z'],
    [{ receiverZone: '+10:00' }, '2026-06-30T14:00:08.250Z'],
    [{ receiverClock: 'false' }, '2026-07-01T00:00:10Z'],
  ])('with %o, an unstamped report is at %s', (settings, time) => {
    expect(decodePdu('70 01 03 01 11 01', { settings }).readings).toMatchObject([
      { time, flags: ['unstamped'] },
    ]);
  });
});

describe('sensor maps', () => {
  const entry = (code, quantity, more = {}) => ({
    code,
    quantity,
    channel: null,
    scale: 1,
    offset: 0,
    datum: 0,
    valid_from: null,
    valid_to: null,
    ...more,
  });

  test.each([
    ['recommended-us', [0.374904, 3.048, 13.5, 8, 1]],
    ['recommended-metric', [0.123, 10, 13.5, 8, 1]],
  ])('%s counts integers in steps, and takes floats as they are', (sensorIds, values) => {
    const decoded = general('07 22 007B 07 34 41200000 08 11 87 00 11 08 47 11 01', {
      settings: { sensorIds },
    });
    expect(valuesOf(decoded)).toEqual(values);
    expect(decoded.readings.map(({ quantity }) => quantity)).toEqual([
      'stage',
      'stage',
      'supply_voltage',
      'tip_count',
      'unmapped',
    ]);
  });

  test('a value that came with its unit is not scaled twice, but gets the datum', () => {
    const sensors = [entry('7', 'stage', { scale: 0.3048, datum: 100 })];
    const options = { sensors, settings: { sensorIds: 'recommended-metric' } };
    expect(valuesOf(stamped('01 06 07 34 41200000 03 03 40 03E8', options))).toEqual([
      103.048, 103.048,
    ]);
  });

  test('an entry for another kind of sensor leaves a multi-sensor field alone', () => {
    expect(brief(decodePdu(STAGE, { sensors: [entry('7', 'air_temperature')] }))).toEqual([
      ['7', 'stage', '00:00:05', 1.234],
    ]);
  });

  test('a count is one series whichever type brings it, and tips stay tips', () => {
    const sensors = [entry('1', 'precipitation_total', { scale: 0.2 })];
    const { readings } = stamped('02 04 01 11 0A 00 01 03 01 11 0A', { sensors });
    expect(readings.map(({ quantity, channel, value }) => [quantity, channel, value])).toEqual([
      ['tips', '1', 1],
      ['precipitation_total', '', 2],
      ['precipitation_total', '', 2],
    ]);
  });
});
