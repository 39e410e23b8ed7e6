import { describe, expect, test } from 'vitest';
import { describeConformance } from '../conformance.fixture.ts';
import { decodeMessage } from '../decode.ts';
import { explain } from '../explain.ts';
import { ascii, linesOf, propertiesOf } from '../meters/frames.fixture.ts';
import { describeVectors } from '../meters/samples.fixture.ts';
import { bytes, converse, decodeFrames, hex, profileOf } from '../recording.fixture.ts';
import { accountNote } from './account.ts';
import {
  BATTERIES,
  CORRECTION,
  HOURS,
  historyContent,
  METER,
  NO_CREDIT,
  REGISTRATION,
  repairCrc,
  report,
  reportContent,
  uplink,
  WITH_KEY,
  ZERO,
} from './frames.fixture.ts';
import { qzy } from './index.ts';

const decoded = (frame, settings = {}) => decodeFrames(qzy, [frame], { ...WITH_KEY, settings });
const reply = (func, content) => uplink(func, content, { marks: '80 01' });
const NOW = '2026-07-01T00:00:05Z';
const MIDNIGHT = '2026-06-30T16:00:00Z';
const CORRECTED = {
  correction: CORRECTION,
  totals: '000009A50001 000004D2162E 000009A30000 000004D11388',
};

describe('reports', () => {
  test('5041 gives the register now and at the last freeze', () => {
    const result = decoded(report());
    expect(result.error).toBeUndefined();
    expect(linesOf(result)).toEqual([
      `volume_forward ${NOW} 1234.5678`,
      `volume_forward ${MIDNIGHT} 1233.5000`,
      `signal_level ${NOW} 23`,
      `unmapped ${NOW} -5`,
      `coverage_level ${NOW} 1`,
      `flow_rate ${NOW} 2.50`,
      `supply_voltage ${NOW} 3.61`,
      `battery_level ${NOW} 87.50`,
      `supply_voltage/backup ${NOW} null`,
      `battery_level/backup ${NOW} null`,
    ]);
    expect(propertiesOf(result)).toEqual({
      valve_control: 'may_open',
      reason: 'button',
      billing: 'postpaid_or_volume_in_office',
      cell: { id: 0x0a0b0c0d, pci: 258, earfcn: 3686 },
      imei: '861234567890123',
      iccid: '898604A1192170012345',
      tariff_state: {
        version: 3,
        period_months: 12,
        valid_from: '2026-01-01',
        period_from: '2026-02-01',
      },
    });
  });

  test('5042 keeps standard and working volume apart', () => {
    const result = decoded(report(CORRECTED));
    expect(
      linesOf(
        result,
        'volume_standard',
        'volume_forward',
        'gas_temperature',
        'gas_pressure',
        'sound_speed',
      ),
    ).toEqual([
      `volume_standard ${NOW} 2469.0001`,
      `volume_forward ${NOW} 1234.5678`,
      `volume_standard ${MIDNIGHT} 2467.0000`,
      `volume_forward ${MIDNIGHT} 1233.5000`,
      `gas_temperature ${NOW} -5.25`,
      `gas_pressure ${NOW} 101.325`,
      `sound_speed ${NOW} 430.12`,
    ]);
    expect([result.error, propertiesOf(result).power]).toEqual([undefined, 'external']);
  });

  test("the 24 hours are yesterday's, each stamped at its end", () => {
    const hours = decoded(report({ hours: HOURS })).readings.filter(({ code }) => code === 'hours');
    expect(hours).toHaveLength(24);
    expect(hours[0]).toMatchObject({
      quantity: 'consumption',
      time: '2026-06-29T17:00:00Z',
      value: '0.0100',
      interval: 3.6e9,
    });
    expect(hours[23]).toMatchObject({ time: MIDNIGHT, value: '0.2400' });
  });

  test.each([
    ['08:00', '2026-07-01T00:00:00Z', '2026-07-01T00:00:00Z'],
    ['09:00', '2026-06-30T01:00:00Z', '2026-06-30T01:00:00Z'],
    ['23:59:59', '2026-06-30T15:59:59Z', MIDNIGHT],
  ])('with a freeze at %s the day ends at %s', (freezeTime, frozen, lastHour) => {
    const { readings } = decoded(report({ hours: HOURS }), { freezeTime });
    expect(readings.find(({ code }) => code === 'day').time).toBe(frozen);
    expect(readings.findLast(({ code }) => code === 'hours').time).toBe(lastHour);
  });

  const MONEY = [
    'balance',
    'volume_remaining',
    'top_up_count',
    'money_paid',
    'volume_purchased',
    'unit_price',
    'money_spent',
  ];
  test.each([
    ['00', NO_CREDIT, []],
    ['01', NO_CREDIT, ['volume_remaining 0.0000', 'top_up_count 0', 'volume_purchased 0.0000']],
    [
      '02',
      `8000000C1388 0007 000002BC0000 00003580 ${ZERO} 000002C81388`,
      [
        'balance -12.5000',
        'top_up_count 7',
        'money_paid 700.0000',
        'money_spent 712.5000',
        'unit_price 3.580',
      ],
    ],
  ])('billing %s decides what the credit is, and whether zeros count', (billing, credit, lines) => {
    const found = linesOf(decoded(report({ billing, credit })), ...MONEY);
    expect(found.map((line) => line.replace(` ${NOW}`, ''))).toEqual(lines);
  });

  test.each([
    ['00', ZERO, {}, null],
    ['01', ZERO, {}, null],
    ['02', ZERO, {}, 'shut'],
    ['03', ZERO, { valveShutBit: 9 }, 'fault'],
    ['04', ZERO, {}, 'open'],
    ['01', '000200000000', { valveShutBit: 9 }, 'shut'],
    ['00', '020000000000', { valveShutBit: 9 }, 'open'],
  ])('valve control %s with status %s and %o is %s', (valve, status, settings, state) => {
    const { event } = decoded(report({ valve, status }), settings);
    expect([event.valve, event.statuses[0].word]).toEqual([state, status]);
  });

  test('all 38 events have a name, and only the lifted shut-off is inactive', () => {
    const codes = Array.from({ length: 39 }, (_, index) => String(1001 + index));
    const { alarms } = decoded(
      report({ events: codes.map((code) => `20260630 120000 ${code}`) }),
    ).event;

    expect(alarms.map(({ code }) => code)).toEqual(codes);
    expect(alarms.filter(({ name }) => name === 'unmapped')).toMatchObject([{ code: '1039' }]);
    expect(alarms.filter(({ active }) => !active)).toMatchObject([
      { code: '1008', name: 'forced_shut' },
    ]);
    expect(alarms[1]).toMatchObject({ name: 'leak', time: Date.parse('2026-06-30T04:00Z') * 1000 });
  });

  test('an event without a time is still an alarm, and costs no reading', () => {
    const { event, error } = decoded(report({ events: ['00000000 000000 1002'] }));
    expect(error).toContain('qzy.time');
    expect([event.registers.length, event.alarms[0].name]).toEqual([2, 'leak']);
  });

  test('a report cut short yields what came before', () => {
    const result = decoded(uplink('5041', hex(bytes(reportContent()).subarray(0, 80))));
    expect(result.error).toContain('qzy.short');
    expect(result.event.registers).toMatchObject([{ values: ['1234.5678'] }]);
  });
});

describe('wrong guesses', () => {
  test.each([
    ['little', 'D20400002E16 D10400008813'],
    ['reversed', '2E16D2040000 8813D1040000'],
  ])('%s values store nothing until valueOrder says so', (valueOrder, totals) => {
    expect(decoded(report({ totals }))).toMatchObject({
      readings: [],
      error: expect.stringContaining('`valueOrder`'),
    });
    expect(decoded(report({ totals }), { valueOrder }).readings[0].value).toBe('1234.5678');
  });

  test('hours that are registers name hourlyValues', () => {
    const frame = report({ hours: '000004D11388'.repeat(24) });
    const result = decoded(frame);
    expect([result.event.amounts, result.error]).toEqual([
      [],
      expect.stringContaining('`hourlyValues`'),
    ]);
    expect(linesOf(decoded(frame, { hourlyValues: 'registers' }), 'volume_forward')).toHaveLength(
      26,
    );
  });

  test('a previous day that is the sum of its hours names previousDay', () => {
    const frame = report({ hours: HOURS, totals: '000004D2162E 000000030000' });
    const result = decoded(frame);
    expect([result.event.registers.length, result.error]).toEqual([
      1,
      expect.stringContaining('`previousDay`'),
    ]);
    expect(decoded(frame, { previousDay: 'amount' }).readings).toContainEqual(
      expect.objectContaining({
        quantity: 'consumption',
        value: '3.0000',
        time: MIDNIGHT,
        interval: 8.64e10,
      }),
    );
  });

  test.each([
    [report({ frame: { order: 'big' } }), { lengthOrder: 'big' }, 'set `lengthOrder` to big'],
    [
      Buffer.concat([
        REGISTRATION.subarray(0, -3),
        Buffer.from(REGISTRATION.subarray(-3, -1)).reverse(),
        bytes('16'),
      ]),
      { crcOrder: 'big' },
      'set `crc` to modbus and `crcOrder` to big',
    ],
  ])('framing: %#', (frame, settings, advice) => {
    expect(converse(qzy, WITH_KEY).push(frame).end().rejected[0].error).toContain(advice);
    expect(decoded(frame, settings).error).toBeUndefined();
  });
});

const DAY_RECORD = (date, total) => `${date} 000000 ${total} ${NO_CREDIT} ${BATTERIES}`;

describe('back-fill', () => {
  test('5043 gives each day at its own time, and passes over one that has none', () => {
    const days = [
      DAY_RECORD('20260628', '000004CE0000'),
      DAY_RECORD('00000000', ZERO),
      DAY_RECORD('20260630', '000004D00001'),
    ];
    const result = decoded(reply('5043', historyContent(days)));
    expect(linesOf(result, 'volume_forward')).toEqual([
      'volume_forward 2026-06-27T16:00:00Z 1230.0000',
      'volume_forward 2026-06-29T16:00:00Z 1232.0001',
    ]);
    expect(result.error).toContain('qzy.time');
  });

  test("5044 repeats a report's freeze and hours under the same keys", () => {
    const day = `20260701 000000 000009A30000 000004D11388 ${NO_CREDIT} ${CORRECTION} ${BATTERIES} ${HOURS}`;
    const late = decoded(reply('5044', historyContent([day], { hours: '01' })));
    const onTime = decoded(report({ ...CORRECTED, hours: HOURS }));

    const lines = linesOf(late, 'volume_standard', 'volume_forward', 'consumption');
    expect([lines.length, late.error]).toEqual([26, undefined]);
    expect(linesOf(onTime)).toEqual(expect.arrayContaining(lines));
  });
});

const padded = (text) => ascii(text).padStart(40, '0');
const SERVERS = reply(
  '5022',
  `0000 ${METER} ${padded('gas')} ${padded('s3cret')} ${padded('0net')} 010000002030 008080 ${padded('')} ${ZERO} 000000`,
);

describe('replies', () => {
  test.each([
    ['5024', '02 01', { report_period: { unit: 'days', number: 1 } }],
    ['5026', '023000 000F', { report_time: { time: '02:30:00', stagger_s: 15 } }],
    ['5036', '000000 01', { freeze: { time: '00:00:00', hourly: true } }],
    ['50F5', '0320 0032', { pressure_limits: { max_kpa: '8.00', min_kpa: '0.50' } }],
    ['50F3', '0001', { features: { on: { virtual_billing: true } } }],
    [
      '5040',
      '0002',
      { alarms: { on: expect.objectContaining({ reverse_flow: false, cover: true }) } },
    ],
    ['5052', '02', { valve: { control: 'forced_shut' } }],
    ['5023', '', {}],
  ])('%s %s', (func, content, properties) => {
    const result = decoded(reply(func, `0000 ${METER} ${content}`));
    expect([result.error, propertiesOf(result)]).toEqual([undefined, properties]);
  });

  test('a refusal says why', () => {
    expect(propertiesOf(decoded(reply('5043', `0113 ${METER}`)))).toEqual({
      refusal: { function: '5043', response: '0113, a date or a time is wrong' },
    });
  });

  test("the access point's password is in no event, and is marked in the bytes", () => {
    expect(propertiesOf(decoded(SERVERS)).servers).toEqual({
      user: 'gas',
      apn: '0net',
      address: '10.0.2.30',
      port: 8080,
      backup_apn: '',
      backup_address: '0.0.0.0',
      backup_port: 0,
    });
    const [{ offset, length }] = converse(qzy, WITH_KEY).push(SERVERS).published[0].secrets;
    expect(hex(SERVERS.subarray(offset, offset + length))).toBe(padded('s3cret'));
  });

  test('5045 is kept, with a dead letter', () => {
    expect(decoded(uplink('5045', `${METER} 0102`)).error).toBe(
      'qzy.function: expected a function that chapter 6 defines, found 5045',
    );
  });
});

const FRAMES = [
  REGISTRATION,
  report({ events: ['20260630 120000 1005'] }),
  report({ ...CORRECTED, hours: HOURS, billing: '02' }),
  reply('5043', historyContent([DAY_RECORD('20260628', '000004CE0000')])),
  reply('5074', `0000 ${METER} 0008 260701075900000001 000000640000 000003200000 01`),
  SERVERS,
];

test.each(FRAMES.map((frame) => [hex(frame.subarray(3, 5)), frame]))(
  'the inspector names each byte of %s once',
  (_, frame) => {
    const message = { station: METER, transport: 'tcp', received_at: 0, bytes: frame };
    const { layers } = explain(frame, () =>
      decodeMessage(qzy, message, () => profileOf(qzy, WITH_KEY)),
    );
    expect(layers[0].fields.reduce((sum, { length }) => sum + length, 0)).toBe(frame.length);
    expect(JSON.stringify(layers[0].fields)).not.toContain('s3cret');
  },
);

// Without a key no MAC is checked, so the mutants reach the decoder.
describeConformance(qzy, { frames: FRAMES, repair: repairCrc });

test('a payload names its sender, and no part of one throws', () => {
  const parts = [...REGISTRATION.keys()].map((size) =>
    qzy.bindings.senderOf(REGISTRATION.subarray(0, size)),
  );
  expect(qzy.bindings.senderOf(REGISTRATION)).toBe(METER);
  expect(parts.slice(0, 15)).toEqual(Array(15).fill(undefined));
});

describeVectors('qzy', (vectors) => {
  const options = {
    now: '2024-10-06T16:25:00Z',
    secrets: { key: '000102030405060708090A0B0C0D0E0F' },
  };
  const of = (section) => vectors.filter((vector) => vector.section === section);

  test('the registration gets the sample reply', () => {
    const [request, response] = of('6.1.1');
    expect(converse(qzy, options).push(bytes(request.hex)).sent.map(hex)).toEqual([response.hex]);
  });

  test.each([0, 1])('report %i holds what the sample expects', (index) => {
    const { hex: frame, expected } = of('6.3.1')[index];
    const { readings, event, error } = decodeFrames(qzy, [bytes(frame)], options);
    const values = (code) =>
      readings.filter((reading) => reading.code === code).map(({ value }) => value);

    expect(['total', 'day', 'flow', 'battery'].flatMap(values)).toEqual([
      expected.totalM3,
      expected.previousDayM3,
      expected.flowM3h,
      expected.batteryV,
    ]);
    expect([values('hours').length, event.alarms[0].code, error]).toEqual([
      expected.hourlyCount,
      expected.events[0].code,
      undefined,
    ]);
  });

  test('the closing frame has the data field of the sample', () => {
    const content = reportContent({ billing: '03' }).replace(METER, '062112208300000134');
    const talk = converse(qzy, options);
    talk.notes.account = accountNote({ price: 3500, balance: -125_000 }, 0);
    talk.push(uplink('5041', content, { key: options.secrets.key }));
    expect(hex(talk.sent[0].subarray(23, -3))).toBe(of('6.1.2')[0].hex.slice(46, -6));
  });
});
