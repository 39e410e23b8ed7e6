import { describe, expect, test } from 'vitest';
import { describeConformance } from '../conformance.fixture.ts';
import { ascii, inspect, linesOf, propertiesOf } from '../meters/frames.fixture.ts';
import { describeVectors } from '../meters/samples.fixture.ts';
import { bytes, converse, decodeFrames, hex } from '../recording.fixture.ts';
import { epoch, LOGIN, meterRecord, repair, terminalRecord, uplink } from './frames.fixture.ts';
import { joyo } from './index.ts';

const decoded = (unit, options = {}) => decodeFrames(joyo, [uplink('CA', unit)], options);
const byCode = ({ readings }) =>
  Object.fromEntries(readings.map(({ code, value }) => [code, value]));

describe('records', () => {
  test("a terminal's record has ten values, none of which has a unit", () => {
    const result = decoded(`0D 70 03 ${terminalRecord()}`);

    expect(byCode(result)).toEqual({
      flow: '1.5',
      total: '70000.3',
      analog1: '10',
      analog2: '20',
      analog3: '30',
      analog4: '65535',
      battery: '369',
      signal: '23',
      temperature: '-5',
      humidity: '610',
    });
    for (const reading of result.readings) {
      expect(reading).toMatchObject({
        station: '3201-00258',
        quantity: 'unmapped',
        unit: '',
        time: '2026-07-01T00:00:00Z',
      });
    }
    expect(result.event.statuses).toMatchObject([
      { word: '05', conditions: ['input_1', 'input_3'] },
    ]);
  });

  test.each(['0D 70 04', '0C 60 04', '0B 60 06', '0D 70 F4'])(
    "%s holds a large meter's record",
    (unit) => {
      expect(byCode(decoded(`${unit} ${meterRecord()}`))).toEqual({
        forward: '123456789',
        reverse: '7',
        pressure: '320',
        battery: '360',
        signal: '18',
      });
    },
  );

  test('the sensor map makes exact registers of pulses', () => {
    const sensor = { channel: null, offset: 0, datum: 0, valid_from: null, valid_to: null };
    const sensors = [{ ...sensor, code: 'forward', quantity: 'volume_forward', scale: 0.01 }];

    expect(decoded(`0D 70 04 ${meterRecord()}`, { sensors }).event.registers).toMatchObject([
      { quantity: 'volume_forward', unit: 'm3', values: ['1234567.89'] },
    ]);
  });

  test('each record keeps its own time, evenly spaced or not', () => {
    const timesOf = (...offsets) => {
      const records = offsets.map((offset) => meterRecord(epoch(offset))).join('');
      const { readings } = decoded(`0D 70 04 ${records}`);
      return readings
        .filter(({ code }) => code === 'forward')
        .map(({ time }) => time.slice(11, 16));
    };
    expect(timesOf(-1800, -900, 0)).toEqual(['23:30', '23:45', '00:00']);
    expect(timesOf(0, -3600, -900)).toEqual(['00:00', '23:00', '23:45']);
  });

  test('a float that is no number is null, and so is the total that it is part of', () => {
    const record = terminalRecord().replace('0000C03F', 'FFFFFFFF').replace('9A99993E', '0000807F');
    expect(byCode(decoded(`0D 70 03 ${record}`))).toMatchObject({ flow: null, total: null });
  });

  test('signedFields says which integers have a sign', () => {
    const result = decoded(`0D 70 03 ${terminalRecord()}`, {
      settings: { signedFields: 'analog4' },
    });
    expect(byCode(result)).toMatchObject({ analog4: '-1', temperature: '65531' });
  });

  test.each([
    [`03 ${terminalRecord(epoch(), '10')}`, {}, ['mains_failure']],
    [`03 ${terminalRecord(epoch(), '08')}`, {}, []],
    [`03 ${terminalRecord(epoch(), '08')}`, { mainsBit: '3' }, ['mains_failure']],
    [`04 ${meterRecord(epoch(), '00000000', '03')}`, {}, ['magnetic_tamper', 'wire_broken']],
  ])('alarms: %#', (unit, settings, names) => {
    expect(decoded(`0D 70 ${unit}`, { settings }).event.alarms.map(({ name }) => name)).toEqual(
      names,
    );
  });

  test('bytes that are no whole records give no reading', () => {
    expect(decoded(`0D 70 04 ${meterRecord()} 00`)).toMatchObject({
      readings: [],
      error: 'joyo.length: expected records of 18 bytes, found 19 bytes at byte 13',
    });
  });
});

describe('epoch', () => {
  const local = `${meterRecord(epoch(8 * 3600))}`;

  test('a record eight hours ahead names the setting, and stores nothing', () => {
    expect(decoded(`0D 70 04 ${local}`)).toMatchObject({
      readings: [],
      error: expect.stringContaining('set `epoch` to local'),
    });
  });

  test('with the setting, it is read on the local clock', () => {
    const result = decoded(`0D 70 04 ${local}`, { settings: { epoch: 'local' } });
    expect(linesOf(result)[0]).toBe('unmapped 2026-07-01T00:00:00Z 123456789');
  });

  test('a live value eight hours old betrays the opposite, but a report may be late', () => {
    const settings = { epoch: 'local' };
    expect(decoded(`0B 60 06 ${meterRecord()}`, { settings }).error).toContain(
      'set `epoch` to utc',
    );
    expect(decoded(`0D 70 04 ${meterRecord()}`, { settings }).error).toBeUndefined();
  });

  test('a clock that is simply wrong is flagged, and its readings are kept', () => {
    const { readings, error } = decoded(`0D 70 04 ${meterRecord(epoch(30 * 3600))}`);
    expect([error, readings[0].flags]).toEqual([undefined, ['clock_ahead']]);
  });
});

test.each([
  ['0A 60 09 8403 3C00', { periods: { sample_s: 900, report_min: 60 } }],
  ['0A 60 FA 5802 6400', { pressure_limits: { upper: 600, lower: 100 } }],
  ['0B 60 02 59 07 01 07 26', { clock: '2026-06-30T23:59:00Z' }],
  [
    `0B 60 01 ${ascii('JOYO')} 78563412 ${ascii('V2.03')} 00000000000000`,
    { vendor: 'JOYO', device_number: '12345678', software_version: 'V2.03' },
  ],
])('the reply %s gives properties', (unit, properties) => {
  expect(propertiesOf(decoded(unit))).toEqual(properties);
});

test('a unit that chapter 6 lacks is a fault', () => {
  expect(decoded('0D 70 07 00').error).toBe(
    'joyo.function: expected a data unit of chapter 6, found AFN 0D, Fn 7',
  );
});

test.each([
  ['1101-1', '1101-00001'],
  ['110100001', '1101-00001'],
  ['7', '0000-00007'],
  ['1101-0', undefined],
  ['1101-65536', undefined],
  ['abc', undefined],
])('the station %s is %s', (text, station) => {
  expect(joyo.parseStation(text)).toBe(station);
});

const REPORTS = [
  uplink('CA', `0D 70 03 ${terminalRecord(epoch(-60))} ${terminalRecord()}`),
  uplink('CA', `0D 70 04 ${meterRecord()}`, { repeated: true }),
  uplink('88', '0A 60 09 8403 3C00'),
  uplink('88', '0B 60 02 59 07 01 07 26'),
];

test('the inspector names every byte', () => {
  const settings = { timeZone: 'UTC' };
  expect(REPORTS.map((frame) => inspect(joyo, frame, { settings }).unnamed)).toEqual([0, 0, 0, 0]);
});

describeConformance(joyo, { frames: [LOGIN, ...REPORTS], repair });

test('a payload names its sender, and no part of one throws', () => {
  const parts = [...LOGIN.keys()].map((size) => joyo.bindings.senderOf(LOGIN.subarray(0, size)));
  expect(joyo.bindings.senderOf(LOGIN)).toBe('3201-00258');
  expect(parts.slice(0, 15)).toEqual(Array(15).fill(undefined));
});

describeVectors('joyo', (vectors) => {
  const frames = (section) => vectors.filter((vector) => vector.section === section);
  const now = '2017-09-05T00:00:10Z';

  test('both logins are confirmed, the first with the sample confirmation', () => {
    const { sent } = converse(joyo).push(...frames('3.1, 6.3').map((vector) => bytes(vector.hex)));
    expect(sent.map((frame) => frame.length)).toEqual([15, 17]);
    expect(hex(sent[0])).toBe(frames('6.1')[0].hex);
  });

  test('the clock is set as the sample sets it', () => {
    const talk = converse(joyo, { now: '2015-07-31T08:20:00Z', settings: { masterAddress: 0 } });
    talk.push(bytes(frames('3.1, 6.3')[0].hex)).deliver('1101-00001', 'set-clock');
    expect(hex(talk.sent[1])).toBe(frames('6.5')[0].hex);
  });

  test('both records hold what the samples expect', () => {
    const [[terminal], [meter]] = [frames('6.9 F3'), frames('6.9 F4')];
    expect(byCode(decodeFrames(joyo, [bytes(terminal.hex)], { now }))).toMatchObject({
      flow: String(terminal.expected.flow),
      total: String(terminal.expected.total),
      humidity: String(terminal.expected.humidityRaw),
    });
    expect(byCode(decodeFrames(joyo, [bytes(meter.hex)], { now }))).toMatchObject({
      forward: String(meter.expected.forwardRaw),
      pressure: String(meter.expected.pressureRaw),
    });
  });
});
