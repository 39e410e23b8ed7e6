import { describe, expect, test } from 'vitest';
import { describeConformance } from '../../conformance.fixture.ts';
import { converse } from '../../recording.fixture.ts';
import { inspect, masked, propertiesOf } from '../family.fixture.ts';
import { read, reply, report, withCrc } from '../frames.fixture.ts';
import { sl651 } from '../index.ts';
import {
  ALARM,
  APN,
  alarmRecord,
  ascii,
  BROADCAST,
  LOG_RECORD,
  LOGIN,
  RAIN,
  THRESHOLDS,
} from './henan.fixture.ts';

describe('elements and status bits', () => {
  const frame = report('7612 1375 7708 24 8912 0360');
  const quantities = (options) =>
    read(frame, options).readings.map(({ quantity, value }) => [quantity, value]);

  test('76, 77 and 89 mean what the profile says', () => {
    expect(quantities(RAIN)).toEqual([
      ['charging_voltage', 13.75],
      ['signal_level', 24],
      ['sensor_voltage', 3.6],
    ]);
    expect(quantities(BROADCAST).map(([name]) => name)).toEqual([
      'charging_voltage',
      'signal_level',
      'unmapped',
    ]);
    expect(quantities({}).map(([name]) => name)).toEqual(['unmapped', 'unmapped', 'unmapped']);
  });

  test.each([
    [RAIN, '00011480', ['signal_weak', 'radio_link_fault'], 2],
    [BROADCAST, '00011480', ['signal_weak', 'amplifier_on'], 1],
    [BROADCAST, '00002480', [], 0],
    [{}, '00011480', [], 0],
  ])('with %j the status word %s asserts %j', (options, word, conditions, alarms) => {
    const { event } = read(reply('46', `4520 ${word}`), options);
    expect([event.statuses[0].conditions, event.alarms.length]).toEqual([conditions, alarms]);
  });
});

describe('alarms', () => {
  test('040505 is 50.5 mm at level 4', () => {
    const alarm = read(ALARM, RAIN);

    expect(alarm.readings).toMatchObject([
      {
        quantity: 'precipitation',
        channel: 'alarm',
        code: 'BD',
        time: '2026-07-01T00:00:00Z',
        value: 50.5,
        interval: 3_600_000_000,
      },
    ]);
    expect(alarm.event.alarms).toMatchObject([{ name: 'rain_leave_now', active: true }]);
    expect(propertiesOf(alarm)).toEqual({
      rain_alarm: {
        time: '2026-07-01T00:00:00Z',
        type: 'rain',
        level: 4,
        rain_mm: 50.5,
        period: 2,
        period_min: 60,
      },
    });
  });

  test.each([
    ['BB10 2006 BD18 030505 C608 00', 'rain_prepare_to_leave', 'precipitation'],
    ['C608 00 BD19 020505 BB10 2006', 'rain_level_2', 'precipitation'],
    ['C608 01 BD19 040505 BB10 2006', 'type_01_leave_now', 'unmapped'],
  ])('%s is %s', (body, name, quantity) => {
    const { event, readings } = read(report(body, { func: 'E8' }), RAIN);
    expect([event.alarms, readings]).toMatchObject([[{ name }], [{ quantity, value: 50.5 }]]);
  });

  test('a past alarm has its own time, and its reading falls on the minute', () => {
    const record = read(alarmRecord('260630091530'), RAIN);

    expect(record.readings).toMatchObject([
      { time: '2026-06-30T01:15:00Z', value: 31.2, interval: 1_800_000_000 },
    ]);
    expect(propertiesOf(record).rain_alarm.time).toBe('2026-06-30T01:15:30Z');
  });

  test.each([
    [
      'C608 00 BD19 04FFFF BB10 2006',
      'sl651.parameter: expected alarm_value, found other bytes at byte 42',
    ],
    ['C608 00 BD19 040505', 'sl651.record: expected alarm_period in the record at byte 45'],
    ['C608 00', 'sl651.record: expected alarm_value and alarm_period, found the end at byte 40'],
  ])('%s is a fault', (body, error) => {
    expect(read(report(body, { func: 'E8' }), RAIN)).toMatchObject({ readings: [], error });
  });

  test('a broadcast has no alarms', () => {
    expect(read(ALARM, BROADCAST).error).toMatch(/^sl651.function: .* found E8$/);
  });
});

describe('thresholds', () => {
  test('each period keeps its own, in order', () => {
    expect(propertiesOf(read(THRESHOLDS, RAIN))).toEqual({
      rain_thresholds_10: [
        {
          period: 1,
          period_min: 60,
          thresholds: [
            { level: 3, rain_mm: 30 },
            { level: 4, rain_mm: 50 },
          ],
        },
        { period: 2, period_min: 1440, thresholds: [{ level: 4, rain_mm: 120.5 }] },
      ],
    });
  });

  test.each([
    ['D108 13 BB10 1006 BC19 030300', { rain_thresholds_1: [] }],
    ['D108 11 BB10 1006 BC19 030300 CA08 00', { succeeded: false }],
    ['CA08 01 D108 13', { succeeded: true, rain_thresholds_1: [] }],
  ])('the reply %s leaves %j', (body, properties) => {
    expect(propertiesOf(read(reply('E5', body), RAIN))).toEqual(properties);
  });

  test('a threshold before its period is a fault', () => {
    expect(read(reply('E6', 'D108 15 BC19 030300'), RAIN).error).toMatch(/^sl651.thresholds/);
  });
});

describe('parameters and secrets', () => {
  test('a channel of type 8 is UDP, and the keep-alive is in minutes', () => {
    expect(propertiesOf(read(reply('41', '0450 08 192000002001 005651'), RAIN))).toEqual({
      centre_1_main: 'ipv4-udp:192.0.2.1:5651',
    });
    expect(propertiesOf(read(reply('43', 'D408 15'), RAIN))).toEqual({
      keep_alive_interval_min: 15,
    });
  });

  test.each([
    [APN, ascii('hunter2'), { centre_1_main_apn: 'cmnet,***,***' }],
    [reply('41', `1738 ${ascii('hunter2')}`), ascii('hunter2'), { centre_4_standby_apn: '***' }],
    [reply('41', `1838 ${ascii('hunter2')}`), ascii('hunter2'), { 18: '***' }],
    [reply('41', '0538 01 A13800138000'), '13800138000', { centre_1_standby: '01:***' }],
    [reply('41', `0F60 ${ascii('113800138000')}`), ascii('13800138000'), { modem_id: '***' }],
    [reply('49', '0310 BEEF CA08 01'), 'BEEF', { succeeded: true }],
    [
      reply('43', 'A938 01 A13800138000 A908 02 A938 22 A13800138000'),
      '13800138000',
      { phone_number_admin: '***', phone_number_platform: null, phone_number_authorised_20: '***' },
    ],
    [
      LOG_RECORD,
      '13800138000',
      {
        operation: {
          time: '2026-06-30T01:15:30Z',
          event: 'phone_broadcast',
          role: 'log',
          number: '***',
        },
      },
    ],
  ])('secret %# is in no event, raw message or field', (frame, secret, properties) => {
    const [message] = converse(sl651, BROADCAST).push(frame).published;

    expect(propertiesOf(read(frame, BROADCAST))).toEqual(properties);
    expect(masked(message)).not.toContain(secret);
    expect(inspect(sl651, [frame], BROADCAST).fields.join()).not.toMatch(
      /hunter2|68756E|138001|BEEF/,
    );
  });
});

describe.each(['standard', 'soil'])('a station wrongly set to %s', (profile) => {
  const options = { settings: { profile } };

  test.each([
    [APN, ascii('hunter2'), { 10: '***' }],
    [reply('43', 'A938 01 A13800138000'), '13800138000', { A9: '***' }],
    [LOG_RECORD, '13800138000', {}],
  ])('keeps secret %# out of events and raw messages', (frame, secret, properties) => {
    const { published, rejected } = converse(sl651, options).push(frame);

    expect(propertiesOf(read(frame, options))).toEqual(properties);
    expect([...published, ...rejected].map(masked).join()).not.toContain(secret);
  });
});

const SPECIMENS = [
  [RAIN, [LOGIN, ALARM, THRESHOLDS, alarmRecord('260630091530'), APN]],
  [
    BROADCAST,
    [LOGIN, LOG_RECORD, reply('43', 'A938 01 A13800138000 D408 05'), reply('4A', 'CA08 01')],
  ],
];

describe.each(SPECIMENS)('with %j', (options, frames) => {
  test('the inspector names every byte', () => {
    for (const frame of frames) {
      expect(inspect(sl651, [frame], options)).toMatchObject({ uncovered: [], error: undefined });
    }
  });

  describeConformance(sl651, {
    frames,
    repair: (frame) => withCrc(frame.subarray(0, -2)),
    options,
  });
});
