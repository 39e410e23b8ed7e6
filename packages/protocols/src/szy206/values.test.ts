import { HOUR, MINUTE } from '@thalweg/schemas';
import { describe, expect, test } from 'vitest';
import {
  frame,
  read,
  reply,
  report,
  report2021,
  rows,
  STAMP,
  V2012,
  V2016,
  V2021,
  WORDS,
} from './frames.fixture.ts';

const withSettings = (settings: object, profile = 'szy206-2016') => ({
  settings: { profile, ...settings },
});

test.each([
  ['1', '452301', 'rain1', 'precipitation_total', 1234.5],
  ['2', '56341200', 'level1', 'stage', 123.456],
  ['2', '201700F0', 'level1', 'stage', -1.72],
  ['4', '3412F0', 'velocity1', 'velocity', -1.234],
  ['5', '500100', 'gate1', 'gate_opening', 1.5],
  ['6', '563412', 'power1', 'electric_power', 123456],
  ['7', '131000', 'air_pressure1', 'air_pressure', 1013],
  ['9', '8501', 'water_temperature1', 'water_temperature', 18.5],
  ['F', '25400300', 'pressure1', 'water_pressure', 340.25],
])('type %s with %s is %s', (type, values, ...reading) => {
  expect(rows(report(type, values), V2016)).toEqual([reading]);
});

test('a failed sensor keeps its place, and has no value', () => {
  const { readings } = read(report('2', '00100000 AAAAAAAA FFFFFFFF 00400000'));

  expect(readings.map(({ channel, value, flags }) => [channel, value, flags])).toEqual([
    ['', 1, []],
    ['2', null, []],
    ['3', null, []],
    ['4', 4, []],
  ]);
});

test.each(['1A000000', '00000050'])('%s is no level', (values) => {
  expect(rows(report('2', values))).toEqual([['level1', 'stage', null, 'invalid']]);
});

test('minus zero is zero', () => {
  expect(rows(report('2', '000000F0'))).toEqual([['level1', 'stage', 0]]);
});

test('a bucket counts tips', () => {
  expect(rows(report('1', '030000'), withSettings({ rainTipMm: '0.2' }))[0][2]).toBe(0.6);
});

test("one vendor's level has two decimals in a report, and three in a poll", () => {
  const options = withSettings({ reportLevelDecimals: '2' });

  expect(rows(report('2', '25030000'), options)[0][2]).toBe(3.25);
  expect(rows(reply('B0', `50320000 ${WORDS}`, '2'), options)[0][2]).toBe(3.25);
});

test('the direction of the wind is kept as its code', () => {
  expect(rows(report('8', '501230'), V2016)).toEqual([
    ['wind1', 'wind_speed', 12.5],
    ['wind_direction1', 'unmapped', 3],
  ]);
});

test('soil moisture and evaporation are assumed until a setting says what they are', () => {
  expect(rows(report('B', '1502'), V2016)).toEqual([
    ['soil1', 'soil_moisture_volume', 21.5, 'assumed'],
  ]);
  expect(rows(report('B', '1502'), withSettings({ soilMoisture: 'mass' }))).toEqual([
    ['soil1', 'soil_moisture_mass', 21.5],
  ]);
  expect(read(report('C', '420000')).readings).toMatchObject([
    { quantity: 'evaporation', value: 4.2, interval: 24 * HOUR, flags: ['assumed'] },
  ]);
  expect(read(report('C', '020000'), withSettings({ evaporationH: 1 })).readings).toMatchObject([
    { value: 0.2, interval: HOUR, flags: [] },
  ]);
});

describe('flow and volume', () => {
  test('an intake is assumed to send m3/h and then its volume', () => {
    expect(rows(report('3', '0059000000 8261100000'))).toEqual([
      ['flow1', 'flow_rate', 5.9, 'assumed'],
      ['volume1', 'volume_forward', 106182, 'assumed'],
    ]);
  });

  test('a hydrological station is assumed to send m3/s', () => {
    expect(rows(frame(`B3 0061012345 C0 00590000F0 ${WORDS} ${STAMP}`))).toEqual([
      ['flow1', 'discharge', -5.9, 'assumed'],
    ]);
  });

  test("the station's table gives any order", () => {
    const values = '0100000000 0020000000 0030000000 0400000080';
    const { readings } = read(
      report('3', values),
      withSettings({ flowSlots: 'volume,discharge,flow_rate' }),
    );

    expect(readings).toMatchObject([
      { code: 'volume1', channel: '', value: 1, flags: [] },
      { code: 'flow1', channel: '', quantity: 'discharge', value: 2 },
      { code: 'flow2', channel: '2', quantity: 'flow_rate', value: 3 },
      { code: 'volume2', channel: '2', value: -4 },
    ]);
  });

  test.each([
    ['01', 'discharge', 100005.9],
    ['30', 'flow_rate', 5.9],
    ['C0', 'discharge', -5.9],
    ['F0', 'flow_rate', -5.9],
  ])('in SL/T 427 a last byte of %s is a %s of %d', (last, quantity, value) => {
    expect(rows(report2021('3', `00590000${last} AAAAAAAAAA`))).toEqual([
      ['flow1', quantity, value],
      ['volume1', 'volume_forward', null],
    ]);
  });

  test('a flow of SL/T 427 is not read as thirty times a hundred thousand', () => {
    expect(rows(report('3', '0059000030'), V2016)[0]).toContain('invalid');
  });
});

describe('water quality', () => {
  test('faecal coliforms take five bytes in SZY206, and the bits above 31 count', () => {
    const values = '02 00 00 03 10  45070000 0000000010 50120000 00250100';

    expect(rows(report('A', values), V2016)).toEqual([
      ['quality1', 'ph', 7.45],
      ['quality24', 'faecal_coliforms', 1_000_000_000],
      ['quality25', 'sulphate', 12.5],
      ['quality36', 'chlorophyll_a', 0.0125],
    ]);
  });

  test.each([
    [V2012, [85]],
    [V2016, [8.5]],
    [{}, [8.5, 'assumed']],
    [{ settings: { qualityDecimals: 'dissolved_oxygen:3' } }, [0.85]],
  ])('the decimals of oxygen follow %j', (options, expected) => {
    expect(rows(report('A', '0400000000 50080000'), options)[0].slice(2)).toEqual(expected);
  });

  test('SL/T 427 has other bits, and spare ones', () => {
    expect(rows(report2021('A', '08 00 00 04 80  50030000 20000000 07000000'), V2021)).toEqual([
      ['quality3', 'conductivity', 350, 'assumed'],
      ['quality26', 'faecal_coliforms', 20, 'assumed'],
      ['quality39', 'unmapped', 7],
    ]);
  });
});

describe('the types that SL/T 427 changed', () => {
  test('weather', () => {
    expect(rows(report2021('7', '131000 500320 52F0'), V2021)).toEqual([
      ['air_pressure1', 'air_pressure', 1013],
      ['wind1', 'wind_speed', 3.5],
      ['wind_direction1', 'unmapped', 2],
      ['air_temperature1', 'air_temperature', -5.2],
    ]);
  });

  test('energy and voltage', () => {
    expect(rows(report2021('8', '78563412'), V2021)).toEqual([
      ['energy1', 'electric_energy', 123456.78],
    ]);
    expect(rows(report2021('D', '5012'))).toEqual([['voltage1', 'supply_voltage', 12.5]]);
  });

  test('soil moisture has its depth, and two probes at one depth stay apart', () => {
    const { readings } = read(report2021('B', '1502 1000 1802 2000 2002 2000'), V2021);

    expect(readings.map(({ channel, value }) => [channel, value])).toEqual([
      ['10cm', 21.5],
      ['20cm', 21.8],
      ['20cm#3', 22],
    ]);
  });
});

describe('type E', () => {
  test.each([
    ['03', 15 * MINUTE],
    ['46', 6 * HOUR],
    ['81', 24 * HOUR],
  ])('a first byte of %s is the rain of a period', (period, interval) => {
    expect(read(report('E', `${period} 250100`)).readings).toMatchObject([
      { quantity: 'precipitation', value: 12.5, interval, time: '2026-07-01T00:00:00Z' },
    ]);
  });

  test('a period of no length is refused', () => {
    expect(read(report('E', '40 250100')).error).toContain('szy206.period');
  });

  test('a composite of one value needs no order', () => {
    expect(rows(reply('B0', `80 250100 ${WORDS}`, 'E'), V2016)).toEqual([
      ['rain1', 'precipitation_total', 12.5],
    ]);
  });

  test('a composite of several is not guessed, but its alarms are raised', () => {
    const { error, readings, event } = read(
      reply('B0', 'C0 250100 50320000 0200 3000', 'E'),
      V2016,
    );

    expect(error).toContain('expected the setting compositeOrder for rain, level');
    expect(readings).toEqual([]);
    expect(event.alarms).toMatchObject([{ name: 'battery_low' }]);
  });

  test.each([
    ['rain-first', '250100 50320000 0200000000 45070000'],
    ['rain-last', '0200000000 45070000 50320000 250100'],
  ])('a composite in the order %s', (compositeOrder, values) => {
    const found = rows(reply('B0', `C1 ${values} ${WORDS}`, 'E'), withSettings({ compositeOrder }));

    expect(found.toSorted()).toEqual([
      ['level1', 'stage', 3.25],
      ['quality1', 'ph', 7.45],
      ['rain1', 'precipitation_total', 12.5],
    ]);
  });
});
