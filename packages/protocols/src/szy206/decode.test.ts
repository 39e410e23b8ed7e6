import { describe, expect, test } from 'vitest';
import { explain } from '../explain.ts';
import { converse, decodeReceived } from '../recording.fixture.ts';
import {
  read,
  reply,
  report,
  report2021,
  rows,
  STAMP,
  STAMP_2021,
  V2016,
  V2021,
  WORDS,
} from './frames.fixture.ts';
import { szy206 } from './index.ts';

const LEVEL = '50320000';

describe('a stamp without month and year', () => {
  const timeOf = (stamp: string, now: string, settings = {}) =>
    read(report('2', LEVEL, { stamp }), { now, settings }).readings[0].time;

  test.each([
    ['the same day', '30 45 08 09 00', '2026-07-09T00:46:00Z', '2026-07-09T00:45:30Z'],
    ['last month', '00 55 23 30 00', '2026-06-30T16:01:00Z', '2026-06-30T15:55:00Z'],
    ['last year', '00 00 20 31 00', '2027-01-02T00:00:00Z', '2026-12-31T12:00:00Z'],
    ['before February', '00 00 08 30 00', '2026-03-05T00:00:00Z', '2026-01-30T00:00:00Z'],
    ['a clock ahead', '00 20 00 01 00', '2026-12-31T15:59:00Z', '2026-12-31T16:20:00Z'],
  ])('%s', (_, stamp, now, expected) => {
    expect(timeOf(stamp, now)).toBe(expected);
  });

  test('may begin with the day', () => {
    expect(timeOf('01 07 59 30 00', '2026-07-01T00:00:00Z', { stampOrder: 'day-first' })).toBe(
      '2026-06-30T23:59:30Z',
    );
  });

  test('that is no time is a fault', () => {
    const { error, readings } = read(report('2', LEVEL, { stamp: '00 00 25 01 00' }));

    expect(error).toContain('expected a time stamp of szy206-2016, found 0000250100');
    expect(readings).toEqual([]);
  });

  test('a report later than it allows is kept, and flagged', () => {
    expect(rows(report('2', LEVEL, { stamp: '00 00 07 01 03' }))[0]).toContain('late');
    expect(rows(report('2', LEVEL, { stamp: '00 58 07 01 03' }))[0]).not.toContain('late');
  });
});

describe('the edition', () => {
  test('shows in the length', () => {
    expect(read(report2021('2', LEVEL), { now: '2026-09-20T00:00:00Z' }).readings).toMatchObject([
      { time: '2026-07-01T00:00:00Z', value: 3.25 },
    ]);
  });

  test('of two-byte values shows in the date, and is flagged', () => {
    expect(rows(report2021('9', '8501'))).toEqual([
      ['water_temperature1', 'water_temperature', 18.5, 'assumed'],
    ]);
  });

  test('is SZY206 when its stamp is the present, and only by chance a full date', () => {
    const frame = report('9', '8501 9001', { stamp: '00 15 07 26 00' });

    expect(read(frame, { now: '2026-07-25T23:15:05Z' }).readings).toMatchObject([
      { value: 18.5, time: '2026-07-25T23:15:00Z' },
      { value: 19 },
    ]);
  });

  test('that is set is not overruled', () => {
    expect(read(report2021('2', LEVEL), V2016).error).toBe(
      'szy206.length: expected whole values of type 2 in the layout of szy206-2016, found 15 bytes of data',
    );
  });
});

describe('the words', () => {
  test('name their alarms and conditions', () => {
    const { event } = read(report('D', '', { words: '0560 4D00' }));

    expect(event.alarms.map(({ name, code }) => `${code} ${name}`)).toEqual([
      'alarm0 mains_lost',
      'alarm2 stage_limit',
      'alarm13 door_forced',
      'alarm14 unmapped',
    ]);
    expect(event.statuses[1]).toMatchObject({
      word: '004D',
      conditions: [
        'mode_self_report',
        'card_enabled',
        'quota_control',
        'pump_running',
        'door_open',
        'on_battery',
      ],
    });
  });

  test('make maintenance data no observation', () => {
    expect(read(report('2', LEVEL, { words: '0000 3300' })).event.purpose).toBe('maintenance');
  });

  test.each([
    [true, `0400 ${LEVEL} 3000`],
    [false, `${LEVEL} 0400 3000`],
  ])('of an alarm report, with alarmWordFirst %s', (alarmWordFirst, data) => {
    const { event, readings } = read(reply('81', `${data} ${STAMP}`, '2'), {
      settings: { alarmWordFirst },
    });

    expect(event.alarms).toMatchObject([{ name: 'stage_limit', active: true }]);
    expect(readings).toMatchObject([{ value: 3.25 }]);
  });
});

test('a manual entry is flagged', () => {
  expect(rows(reply('82', `${LEVEL} ${WORDS} ${STAMP}`, '2'))[0]).toContain('manual');
});

test.each([
  ['', '2026-07-01T00:00:10Z'],
  [STAMP_2021, '2026-07-01T00:00:00Z'],
  [WORDS, '2026-07-01T00:00:10Z'],
  [`${WORDS} ${STAMP_2021}`, '2026-07-01T00:00:00Z'],
])('a voltage report followed by "%s"', (tail, time) => {
  expect(read(reply('84', `5012 ${tail}`)).readings).toMatchObject([
    { quantity: 'supply_voltage', value: 12.5, time },
  ]);
});

describe('stored values', () => {
  const history = (which: string, records: string, to = '06') =>
    reply('B1', `${which} 04300626 ${to}300626 ${records}`);
  const hourly = { settings: { profile: 'szy206-2016', storeIntervalMin: 60 } };

  test('are one series from the start of the period', () => {
    const { event, readings } = read(history('12', '00100000 FFFFFFFF 00300000'), hourly);

    expect(event.series).toHaveLength(1);
    expect(readings.map(({ code, time, value, flags }) => [code, time, value, flags])).toEqual([
      ['level2', '2026-06-29T20:00:00Z', 1, []],
      ['level2', '2026-06-29T21:00:00Z', null, []],
      ['level2', '2026-06-29T22:00:00Z', 3, []],
    ]);
  });

  test('a value that is no number does not flag its neighbours', () => {
    const flags = rows(history('11', '00100000 0A000000 00300000'), hourly).map((row) => row[3]);

    expect(flags).toEqual([undefined, 'invalid', undefined]);
  });

  test('have an assumed interval where only one fits', () => {
    const { readings } = read(history('11', '00100000'.repeat(5)), V2016);

    expect(readings[1]).toMatchObject({ time: '2026-06-29T20:30:00Z', flags: ['assumed'] });
  });

  test('are not timed where two intervals fit', () => {
    expect(read(history('11', '00100000'.repeat(12)), V2016).error).toContain(
      'expected one interval to fit 12 values in 2 h, found 2; set storeIntervalMin',
    );
  });

  test('that overrun their period contradict the setting', () => {
    expect(read(history('11', '00100000'.repeat(12)), hourly).error).toContain('szy206.interval');
  });

  test('of the flow type are volumes, unless the slots are set', () => {
    const slots = { settings: { ...hourly.settings, flowSlots: 'discharge,volume' } };

    expect(rows(history('21', '9200000000'), hourly)).toEqual([
      ['volume1', 'volume_forward', 92, 'assumed'],
    ]);
    expect(rows(history('21', '9200000000'), slots)).toEqual([['flow1', 'discharge', 0.092]]);
  });

  test('leave out the blanks of hours to come', () => {
    const frame = reply('B1', '11 08010726 10010726 00100000 FFFFFFFF FFFFFFFF');

    expect(rows(frame, hourly)).toEqual([['level1', 'stage', 1]]);
  });
});

test.each([
  [
    '57',
    '001080 5001 0009 0400 3000',
    'level_limits',
    [{ datum_m: -10, lower_m: 1.5, upper_m: 9 }],
  ],
  ['58', '00000100 00000600', 'pressure_limits', [{ lower_kpa: 100, upper_kpa: 600 }]],
  ['51', '05 00 08 01 67 26', 'clock', '2026-07-01T00:00:05Z'],
  [
    '53',
    `0201 0000 0500 ${'0000'.repeat(6)} 2001 ${'0000'.repeat(5)}`,
    'reporting',
    { level: 5, water_temperature: 120 },
  ],
  ['59', '0200000000 00090000', 'quality_upper_limits', { ph: 9 }],
  ['62', '3201020200 3201020300', 'relayed_stations', ['3201020200', '3201020300']],
  ['92', 'A3', 'started', { number: 3, done: true }],
])('the reply %s', (afn, data, name, value) => {
  const { event, error } = read(reply(afn, data), V2016);

  expect(error).toBeUndefined();
  expect(event.properties).toMatchObject([{ name, value: JSON.stringify(value) }]);
});

test('the prepaid remainder is a reading, and may be negative', () => {
  expect(rows(reply('55', '00050000 2500000080'))).toEqual([
    ['remainder1', 'volume_remaining', -25],
  ]);
});

test('the event counters are binary', () => {
  const { event } = read(reply('5D', `${'0000'.repeat(4)} 0A01 ${'0000'.repeat(26)} 0200`));

  expect(JSON.parse(event.properties[0].value)).toMatchObject({
    wrong_password: 266,
    counter32: 2,
  });
});

test("a vendor's function is a dead letter, and its data is masked", () => {
  const [message] = converse(szy206).push(reply('70', '1234')).published;

  expect(message.secrets).toEqual([{ offset: 10, length: 3 }]);
  expect(decodeReceived(szy206, message).error).toBe(
    'szy206.function: expected a known function, found 70',
  );
});

test.each([
  report('3', '0059000000 8261100000'),
  report('A', '0200000000 45070000'),
  report2021('7', '131000 500320 52F0'),
  reply('81', `0400 ${LEVEL} 3000 ${STAMP}`, '2'),
  reply('83', `FFD8 00 FFD9 ${STAMP_2021}`),
  reply('B1', '11 04300626 06300626 00100000 00200000 00300000'),
  reply('57', '001080 5001 0009 0400 3000'),
  reply('96', '1234'),
])('the inspector names every byte of frame %#', (frame) => {
  const [message] = converse(szy206).push(frame).published;
  const { layers } = explain(message.bytes, () => decodeReceived(szy206, message));
  const [{ fields }] = layers;
  const ends = fields.map(({ offset, length }) => offset + length);

  expect(layers).toHaveLength(1);
  expect([...fields.map(({ offset }) => offset), frame.length]).toEqual([0, ...ends]);
  expect(fields.map(({ name }) => name)).not.toContain('data');
  expect(fields.map(({ value }) => value)).not.toContain('1234');
});

test('a picture of SL/T 427 has the time of its stamp', () => {
  const { event } = read(reply('83', `FFD8 00 FFD9 ${STAMP_2021}`), V2021);

  expect(event.attachments).toMatchObject([
    { media_type: 'image/jpeg', time: 1782864000000000, content: Buffer.from('FFD800FFD9', 'hex') },
  ]);
});

test.each([
  ['320102000001', '3201020100'],
  ['140431007001', '140431591B'],
  ['6101234a', '006101234A'],
  ['320102065536', undefined],
  ['3201-02', undefined],
])('the station %s is %s', (text, station) => {
  expect(szy206.parseStation(text)).toBe(station);
});
