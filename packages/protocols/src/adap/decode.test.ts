import { describe, expect, test } from 'vitest';
import { explain } from '../explain.ts';
import { decodeReceived } from '../recording.fixture.ts';
import { answer, block, capture, list, text, word } from './answers.fixture.ts';
import { adap } from './index.ts';

const [NOON, HALF_PAST, ONE] = ['12:00', '12:30', '13:00'].map((time) => `2026-06-30 ${time}`);
const STAGE = list('1;Wasserstand;Mühlheim;;cm;;;;;');
const timed = ({ readings }) => readings.map(({ time, value }) => [time.slice(11, 16), value]);

test("the standard's points: 3.757017 at 15:10:20, in winter time", () => {
  const frame = text('BLOCKS 100 1', 'BLOCK 1 K F 026BBCA4 026BBCA4', '026BBCA4 407072F6', '');
  expect(capture([frame], { now: '2002-06-24T00:00:00Z' }).readings).toMatchObject([
    {
      station: 'unnamed',
      code: '100',
      quantity: 'unmapped',
      time: '2002-06-23T14:10:20Z',
      value: 3.7570167,
    },
  ]);
});

test("the standard's day has 96 means, each stamped at its end", () => {
  const frame = text(
    'BLOCKS 1 1',
    'BLOCK 96 I,15 F 06461DE0 06469DE0',
    ...Array(96).fill('42F70000'),
    '',
  );
  const { readings, event } = capture([STAGE, frame], { now: '2006-04-14T00:00:00Z' });

  expect(event.series).toHaveLength(1);
  expect(readings[0]).toMatchObject({
    station: 'Mühlheim',
    quantity: 'stage_mean',
    time: '2006-04-12T06:45:00Z',
    interval: 900e6,
    value: 1.235,
    unit: 'm',
  });
  expect(readings[95].time).toBe('2006-04-13T06:30:00Z');
});

test.each([
  ['F', 'C2F70000', {}, -123.5],
  ['F', '7FC00000', {}, null],
  ['L', 'FFFFFFFE', {}, 4_294_967_294],
  ['VL', 'FFFFFFFE', {}, -2],
  ['S', 'fffe', {}, 65_534],
  ['VS', 'FFFE', {}, -2],
  ['S', '0100', { byteOrder: 'little-endian' }, 1],
])('%s %s with %o is %s', (type, digits, settings, value) => {
  const frame = answer(1, block(`I,30 ${type}`, NOON, HALF_PAST, [digits]));
  expect(timed(capture([frame], { settings }))).toEqual([['11:30', value]]);
});

describe('the sensor list', () => {
  test('keeps Latin-1 names and semicolons in comments, and gives the current value', () => {
    const { properties, readings } = capture([
      list(
        `7;Wassertemperatur;Rur-Mündung;Süd;°C;${word(NOON)};${word(ONE)};neu; geprüft;41480000;${word(ONE)}`,
      ),
    ]);

    expect(properties).toEqual([
      [
        'sensor.7',
        {
          parameter: 'Wassertemperatur',
          place: 'Rur-Mündung',
          subplace: 'Süd',
          unit: '°C',
          comment: 'neu; geprüft',
          from: '2026-06-30T11:00:00Z',
          to: '2026-06-30T12:00:00Z',
        },
      ],
    ]);
    expect(readings).toMatchObject([
      { quantity: 'water_temperature', channel: 'Süd', time: '2026-06-30T12:00:00Z', value: 12.5 },
    ]);
  });

  test('a current value that is no float is taken only when its type is set', () => {
    const frame = list(`1;Wasserstand;A;;cm;;;;0000007B;${word(ONE)}`);
    expect(capture([frame]).readings).toEqual([]);
    expect(timed(capture([frame], { settings: { currentValueType: 'L' } }))).toEqual([
      ['12:00', 1.23],
    ]);
  });

  test.each([
    ['Abfluß', 'l/s', 'discharge_mean', 0.25],
    ['Durchfluss', 'm³/s', 'discharge_mean', 250],
    ['Niederschlag', 'mm', 'precipitation', 250],
    ['Leitfähigkeit', 'µS/cm', 'conductivity', 250],
    ['Wasserstand', 'ROH', 'unmapped', 250],
    ['Wasserstand', 'Fuß', 'unmapped', 250],
    ['constructor', 'cm', 'unmapped', 250],
  ])('%s in %s is %s', (parameter, unit, quantity, value) => {
    const frames = [
      list(`1;${parameter};A;;${unit};;;;;`),
      answer(1, block('I,30 S', NOON, HALF_PAST, ['00FA'])),
    ];
    expect(capture(frames).readings).toMatchObject([{ quantity, value }]);
  });

  test('may be in UTF-8', () => {
    const frame = Buffer.from('GEBER\n1;Wasserstand;Mühle;;cm;;;;;\nENDE\n');
    expect(capture([frame]).event.station).toBe('Mühle');
  });

  test('two sensors of one quantity at one spot stay apart', () => {
    const sensors = [1, 2].map((number) => `${number};Wasserstand;A;;m;;;;3F800000;${word(ONE)}`);
    expect(capture([list(...sensors)]).readings.map(({ channel }) => channel)).toEqual(['', '#2']);
  });
});

test.each([
  ['ROH', { scale: 0.002, datum: 100 }, 100.5],
  ['cm', { scale: 0.01, datum: 100 }, 102.5],
  ['cm', { datum: 100 }, 102.5],
])('a sensor in %s with the map %o is scaled once', (unit, entry, value) => {
  const always = { channel: null, scale: 1, offset: 0, valid_from: null, valid_to: null };
  const sensors = [{ code: '1', quantity: 'stage', ...always, ...entry }];
  const frames = [
    list(`1;Wasserstand;A;;${unit};;;;;`),
    answer(1, block('I,30 S', NOON, HALF_PAST, ['00FA'])),
  ];
  expect(capture(frames, { sensors }).readings).toMatchObject([
    { quantity: 'stage_mean', value, unit: 'm' },
  ]);
});

describe('gaps', () => {
  test('among intervals, a gap is just its intervals', () => {
    const decoded = capture([
      answer(1, block('I,15 S', NOON, ONE, ['0001', 'XAKKU', 'X', '0004'])),
    ]);
    expect(timed(decoded)).toEqual([
      ['11:15', 1],
      ['11:30', null],
      ['11:45', null],
      ['12:00', 4],
    ]);
    expect(decoded.readings[1].flags).toEqual(['gap']);
    expect(decoded.properties).toEqual([
      ['gap.1', { from: '2026-06-30T11:15:00Z', to: '2026-06-30T11:45:00Z', kind: 'AKKU' }],
    ]);
  });

  test('among points, it reaches from the good point before to the one after', () => {
    const points = ['026BBCA4 407072F6', '026BC0A3 XXXXXXXX', '026BC8A2 407072F6', '026BCC43 X'];
    const frame = text('BLOCKS 1 1', 'BLOCK 4 K F 026BBCA4 026BCC43', ...points, '');
    expect(capture([frame], { settings: { timeZone: 'UTC' } }).properties).toEqual([
      ['gap.1', { from: '2002-06-23T15:10:20Z', to: '2002-06-23T18:10:10Z', kind: '' }],
      ['gap.1', { from: '2002-06-23T18:10:10Z', to: null, kind: '' }],
    ]);
  });

  test('between blocks it is an outage, with or without a blank line', () => {
    const first = block('I,15 S', NOON, '2026-06-30 12:15', ['0001']).slice(0, -1);
    const decoded = capture([answer(1, first, block('I,30 S', HALF_PAST, ONE, ['0002']))]);
    expect(timed(decoded)).toEqual([
      ['11:15', 1],
      ['12:00', 2],
    ]);
    expect(decoded.properties).toEqual([
      ['gap.1', { from: '2026-06-30T11:15:00Z', to: '2026-06-30T11:30:00Z', kind: 'outage' }],
    ]);
  });
});

test.each([
  [
    'a line lost',
    block('I,30 S', NOON, ONE, ['0001'], 2),
    'block_length: expected 2 values, found 1',
  ],
  ['a line too many', block('I,30 S', NOON, ONE, ['0001', '0001', '0002'], 2), 'block_length'],
  [
    'a digit lost',
    block('I,30 S', NOON, ONE, ['001', '0002']),
    'value: expected 4 hex digits, found "001"',
  ],
  ['two lines joined', block('I,30 S', NOON, ONE, ['X0002'], 2), 'block_length'],
  [
    'a wrong period',
    block('I,15 S', NOON, ONE, ['0001', '0002']),
    'block_period: expected the period of 2 intervals of 15 min, found 60 min',
  ],
  ['an unknown type', block('I,30 Q', NOON, ONE, ['0001', '0002']), 'block_header'],
  ['a month 13', block('K S', NOON, ONE, ['1ADF3000 0001']), 'time: expected a time and a value'],
  ['a point outside it', block('K S', NOON, HALF_PAST, [`${word(ONE)} 0001`]), 'time_order'],
  [
    'points out of order',
    block('K S', NOON, ONE, [`${word(ONE)} 0001`, `${word(NOON)} 0001`]),
    'time_order',
  ],
])('a block with %s gives no value at all', (_, lines, error) => {
  const { published, errors } = capture([answer(1, lines)]);
  expect(published).toEqual([]);
  expect(errors).toEqual([expect.stringContaining(`adap.${error}`)]);
});

describe('daylight saving in Berlin', () => {
  const options = { settings: { timeZone: 'Europe/Berlin' }, now: '2026-11-01T00:00:00Z' };
  const counting = (length) => Array.from({ length }, (_, index) => `000${index + 1}`);
  const spring = (time) => `2026-03-29 ${time}`;
  const autumn = (time) => `2026-10-25 ${time}`;
  const decode = (lines, more = {}) => capture([answer(1, lines)], { ...options, ...more });
  const points = (times) =>
    block(
      'K S',
      autumn('01:00'),
      autumn('04:00'),
      times.map((time, index) => `${word(autumn(time))} 000${index + 1}`),
    );
  const flagged = ({ readings }) =>
    readings.filter(({ flags }) => flags.includes('ambiguous_time')).length;

  test('intervals run evenly through both changes', () => {
    expect(timed(decode(block('I,60 S', spring('01:00'), spring('04:00'), counting(2))))).toEqual([
      ['01:00', 1],
      ['02:00', 2],
    ]);
    expect(timed(decode(block('I,60 S', autumn('01:00'), autumn('03:00'), counting(3))))).toEqual([
      ['00:00', 1],
      ['01:00', 2],
      ['02:00', 3],
    ]);
  });

  test('the count says in which pass a block ends', () => {
    expect(
      timed(decode(block('I,30 S', autumn('01:30'), autumn('02:30'), counting(2)))).at(-1),
    ).toEqual(['00:30', 2]);
    expect(
      timed(decode(block('I,30 S', autumn('01:30'), autumn('02:30'), counting(4)))).at(-1),
    ).toEqual(['01:30', 4]);
  });

  test('a logger with a slot for every time of its clock keeps later values in place', () => {
    expect(
      timed(decode(block('I,60 S', spring('01:00'), spring('04:00'), ['0001', 'X', '0003']))),
    ).toEqual([
      ['01:00', 1],
      ['02:00', 3],
    ]);

    const decoded = decode(block('I,60 S', autumn('01:00'), autumn('04:00'), counting(3)));
    expect(timed(decoded)).toEqual([
      ['00:00', 1],
      ['01:00', 2],
      ['03:00', 3],
    ]);
    expect(flagged(decoded)).toBe(1);
  });

  test('a daily mean covers 25 hours on the long day', () => {
    const { readings } = decode(
      block('I,1440 S', '2026-10-24 00:00', '2026-10-26 00:00', counting(2)),
    );
    expect(readings.map(({ time, interval }) => [time, interval / 3600e6])).toEqual([
      ['2026-10-24T22:00:00Z', 24],
      ['2026-10-25T23:00:00Z', 25],
    ]);
  });

  test('a value in the skipped hour shows the zone to be wrong', () => {
    expect(decode(block('I,60 S', spring('01:00'), spring('04:00'), counting(3))).errors).toEqual([
      'adap.skipped_time: expected no value at 2026-03-29T02:00:00, which summer time skips; check timeZone',
    ]);
  });

  test.each([
    [
      ['01:30', '02:00', '02:30', '02:00', '02:30', '03:00'],
      ['23:30', '00:00', '00:30', '01:00', '01:30', '02:00'],
    ],
    [
      ['02:00', '02:00', '02:30', '02:30'],
      ['00:00', '01:00', '00:30', '01:30'],
    ],
    [
      ['02:40', '02:40', '02:10'],
      ['00:40', '00:40', '01:10'],
    ],
  ])('points at %j are at %j UTC', (times, utc) => {
    const decoded = decode(points(times));
    expect(timed(decoded).map(([time]) => time)).toEqual(utc);
    expect(flagged(decoded)).toBe(0);
  });

  test('a lone point in the repeated hour is flagged, unless the second pass is still to come', () => {
    expect(flagged(decode(points(['02:30'])))).toBe(1);
    expect(flagged(decode(points(['02:30']), { now: '2026-10-25T00:35:00Z' }))).toBe(0);
  });
});

test('every byte is named for the inspector', () => {
  const message = capture([STAGE, answer(1, block('I,30 S', NOON, ONE, ['0001', 'X']))])
    .published[1];
  const [{ fields }] = explain(message.bytes, () => decodeReceived(adap, message)).layers;
  expect(fields.reduce((sum, { length }) => sum + length, 0)).toBe(message.bytes.length);
});

test('lines may end in CR LF', () => {
  const frames = [STAGE, answer(1, block('I,30 S', NOON, HALF_PAST, ['0064']))];
  const withReturns = frames.map((frame) =>
    Buffer.from(frame.toString('latin1').replaceAll('\n', '\r\n'), 'latin1'),
  );
  expect(timed(capture(withReturns))).toEqual([['11:30', 1]]);
});

test('a block of no intervals says that its period has no data, and is not damage', () => {
  const { published, errors } = capture([answer(1, block('I,15 F', NOON, ONE, []))]);
  expect({ published, errors }).toEqual({ published: [], errors: [] });
});

test('a block of no intervals between two others is an outage', () => {
  const blocks = [
    block('I,30 S', NOON, HALF_PAST, ['0001']),
    block('I,30 S', HALF_PAST, ONE, []),
    block('I,30 S', ONE, '2026-06-30 13:30', ['0002']),
  ];
  expect(capture([answer(1, ...blocks)]).properties).toEqual([
    ['gap.1', { from: '2026-06-30T11:30:00Z', to: '2026-06-30T12:00:00Z', kind: 'outage' }],
  ]);
});
