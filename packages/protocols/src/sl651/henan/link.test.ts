import { describe, expect, test } from 'vitest';
import { bytes, converse, SITE } from '../../recording.fixture.ts';
import { connect, packed, partsOf } from '../family.fixture.ts';
import { reply, report, STATION, withCrc } from '../frames.fixture.ts';
import { sl651 } from '../index.ts';
import { ALARM, alarmRecord, ascii, BROADCAST, LOGIN, RAIN } from './henan.fixture.ts';

const REPORT = report('2019 000125');
const THRESHOLDS = {
  group: '10',
  periods_min: '60,1440',
  prepare_mm: '30,100',
  leave_mm: '50.5,120',
};

describe('login', () => {
  test('is confirmed with ESC, so that the report can follow', () => {
    expect(converse(sl651, RAIN).push(LOGIN, ALARM).sent).toEqual([
      withCrc(bytes('7E7E 0012345678 01 1234 E9 8008 02 0007 260701080010 1B')),
      withCrc(bytes('7E7E 0012345678 01 1234 E8 8008 02 0007 260701080010 04')),
    ]);
  });

  test('a report without one is taken, and counted', () => {
    const talk = converse(sl651, RAIN).push(REPORT, LOGIN, REPORT);
    expect([talk.published.length, talk.counted]).toEqual([3, ['before_login']]);
  });

  test('can be required', () => {
    const settings = { profile: 'henan-broadcast', requireLogin: true };
    const talk = converse(sl651, { settings }).push(REPORT, LOGIN, REPORT);

    expect(talk.calls).toEqual(['reject', 'publish', 'send', 'publish', 'send']);
    expect(talk.rejected[0].error).toBe('sl651.login: expected the login E9 first, found 32');
  });
});

describe('commands', () => {
  test.each([
    [
      RAIN,
      'set-thresholds',
      THRESHOLDS,
      'E5',
      `D108 A1 BB10 1006 BC19 019999 BC19 029999 BC19 030300 BC19 040505
               BB10 2144 BC19 019999 BC19 029999 BC19 031000 BC19 041200`,
    ],
    [
      RAIN,
      'set-thresholds',
      { group: 1, periods_min: 10, level_1_mm: 0.3, level_2_mm: 1.1, prepare_mm: 3, leave_mm: 4 },
      'E5',
      'D108 11 BB10 1001 BC19 010003 BC19 020011 BC19 030030 BC19 040040',
    ],
    [RAIN, 'delete-thresholds', { group: 2 }, 'E5', 'D108 23'],
    [RAIN, 'read-thresholds', { group: 2 }, 'E6', 'D108 25'],
    [RAIN, 'query-alarms', {}, 'E7', 'C608 00'],
    [RAIN, 'query-elements', { elements: '76,77,89' }, '3A', '7612 7708 8912'],
    [RAIN, 'set-running', { keep_alive_interval_min: 15 }, '42', 'D408 15'],
    [
      RAIN,
      'set-basic',
      { centre_1_main: 'ipv4-udp:192.0.2.1:5651' },
      '40',
      '0450 08192000002001005651',
    ],
    [
      BROADCAST,
      'set-basic',
      { centre_2_standby_apn: 'cmnet,a,b' },
      '40',
      `1348 ${ascii('cmnet,a,b')}`,
    ],
    [BROADCAST, 'query-log', {}, 'E0', ''],
    [
      BROADCAST,
      'set-phone-number',
      { role: 'authorised_8', number: '13800138000' },
      '42',
      'A938 10 A13800138000',
    ],
    [BROADCAST, 'delete-phone-number', { role: 'platform' }, '42', 'A908 02'],
    [BROADCAST, 'read-phone-numbers', {}, '43', 'A900'],
  ])(
    '%j: %s %j is encoded, and the simulated station answers it',
    (options, name, args, func, body) => {
      const talk = converse(sl651, options).push(LOGIN).deliver(STATION, name, args);
      const outcome = connect(sl651, options).command(name, args);

      expect(partsOf(talk.sent[1])).toEqual([func, packed(body), '05']);
      expect(sl651.commands[name].arguments.safeParse(args).success).toBe(true);
      expect([outcome.state, outcome.answer.fault]).toEqual(['answered', undefined]);
    },
  );

  test.each([
    ['set-thresholds', { ...THRESHOLDS, group: 11 }],
    ['set-thresholds', { ...THRESHOLDS, periods_min: '65,1440' }],
    ['set-thresholds', { ...THRESHOLDS, leave_mm: '50' }],
    ['set-thresholds', { ...THRESHOLDS, leave_mm: '20,120' }],
    ['set-thresholds', { ...THRESHOLDS, leave_mm: '50.55,120' }],
    ['set-thresholds', { ...THRESHOLDS, leave_mm: '50,1000' }],
    ['set-basic', { centre_1_main_apn: 'cmnet' }],
    ['set-basic', { centre_1_main_apn: `${'a'.repeat(30)},,` }],
    ['set-phone-number', { role: 'log', number: '138' }],
    ['set-phone-number', { role: 'admin', number: '' }],
  ])('%s refuses %j', (name, args) => {
    expect(sl651.commands[name].arguments.safeParse(args).success).toBe(false);
  });

  test('phone numbers and access points are secret arguments', () => {
    expect(sl651.commands['set-phone-number'].arguments.shape.number.meta().secret).toBe(true);
    expect(sl651.commands['set-basic'].arguments.shape.centre_1_main_apn.meta().secret).toBe(true);
  });

  test('a result of 0 fails the command', () => {
    const talk = converse(sl651, RAIN).push(LOGIN).deliver(STATION, 'set-thresholds', THRESHOLDS);

    expect(talk.push(reply('E5', 'D108 A1 CA08 00')).outcomes).toEqual([
      { state: 'failed', reason: 'the station reports that the command failed' },
    ]);
  });
});

describe('records', () => {
  const asked = () => converse(sl651, RAIN).push(LOGIN).deliver(STATION, 'query-alarms');
  const more = alarmRecord('260629091530', { end: '17' });

  test('are gathered until ETX, each once, and each frame is confirmed', () => {
    const talk = asked().push(more, more, alarmRecord('260630091530'));

    expect(talk.sent.slice(2).map((frame) => partsOf(frame)[2])).toEqual(['06', '06', '04']);
    expect(talk.outcomes).toMatchObject([
      {
        answer: {
          complete: true,
          records: [{ time: '2026-06-29T01:15:30Z' }, { time: '2026-06-30T01:15:30Z' }],
        },
      },
    ]);
  });

  test('that break off are answered as incomplete', () => {
    expect(asked().push(more).wait(30).outcomes).toMatchObject([
      { state: 'answered', answer: { complete: false, records: [{ rain_mm: 31.2 }] } },
    ]);
  });

  test.each(['', 'C608 00'])('may be none, as "%s"', (body) => {
    expect(asked().push(reply('E7', body)).outcomes).toEqual([
      { state: 'answered', answer: { records: [], complete: true } },
    ]);
  });
});

describe('the simulated stations', () => {
  test('a rain alarm logs in, alarms when its new threshold is passed, and remembers it', () => {
    // 6 mm an hour.
    const site = { ...SITE, rainTotalMm: (time) => (time / 6e8) % 10_000 };
    const station = connect(sl651, { ...RAIN, site });
    const functions = () => station.talk.published.map((message) => message.bytes[10]);

    expect(
      station
        .report()[1]
        .readings.map(({ code }) => code)
        .join(),
    ).toBe('P1,PJ,PT,VT,76,77,89');
    expect(functions()).toEqual([0xe9, 0x32]);
    expect(station.steps.map(({ confirmed }) => confirmed)).toEqual([false, true]);

    station.command('set-thresholds', {
      group: 2,
      periods_min: '60,120',
      prepare_mm: '5,5',
      leave_mm: '10,10',
    });
    const alarms = station.report().flatMap(({ event }) => event.alarms.map(({ name }) => name));
    expect(alarms).toEqual(['rain_prepare_to_leave', 'rain_leave_now']);
    expect(station.steps.at(-1).confirmed).toBe(true);

    expect(station.command('query-alarms').answer.records).toMatchObject([
      { rain_mm: 6 },
      { rain_mm: 12 },
    ]);
    station.command('delete-thresholds', { group: 2 });
    expect(station.command('read-thresholds', { group: 2 }).answer).toEqual({
      rain_thresholds_2: [],
    });
  });

  test('a broadcast keeps its phone numbers, and logs the changes', () => {
    const station = connect(sl651, BROADCAST);
    expect(station.report()[1].event.statuses[0].conditions).toEqual(['amplifier_on']);

    station.command('set-phone-number', { role: 'admin', number: '13800138000' });
    station.command('delete-phone-number', { role: 'authorised_3' });

    expect(station.command('read-phone-numbers').answer).toEqual({
      phone_number_admin: '***',
      phone_number_platform: null,
      phone_number_authorised_3: null,
    });
    expect(station.command('query-log').answer.records).toMatchObject([
      { event: 'set_admin_number', number: '***' },
      { event: 'delete_authorised_number', number: null },
    ]);
  });
});
