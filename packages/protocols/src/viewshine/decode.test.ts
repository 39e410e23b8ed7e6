import { describe, expect, test } from 'vitest';
import { describeConformance } from '../conformance.fixture.ts';
import { inspect, linesOf, propertiesOf } from '../meters/frames.fixture.ts';
import { describeVectors } from '../meters/samples.fixture.ts';
import { bytes, converse, decodeFrames, hex } from '../recording.fixture.ts';
import {
  ADDITIONS,
  BOARD,
  LOG,
  RECORDS,
  REGISTRATION,
  repairCrc,
  reply,
  report,
  reportData,
  uplink,
} from './frames.fixture.ts';
import { viewshine } from './index.ts';

const decoded = (frame, settings = {}) => decodeFrames(viewshine, [frame], { settings });
const NOW = '2026-07-01T00:00:05Z';

test('a registration says what the meter is', () => {
  expect(propertiesOf(decoded(REGISTRATION))).toEqual({
    vendor: 261,
    model: 'LXSY-15',
    key_version: '20101901',
    cipher_serial: 9,
    modes: ['removal_detection'],
    imei: '861234567890123',
    imsi: '460041234567890',
  });
});

describe('reports', () => {
  test('the register comes with the monthly freeze and five daily ones', () => {
    expect(linesOf(decoded(report()), 'volume_forward')).toEqual([
      `volume_forward ${NOW} 1000.000`,
      'volume_forward 2026-06-30T16:00:00Z 999.900',
      'volume_forward 2026-06-26T16:00:00Z 998.000',
      'volume_forward 2026-06-27T16:00:00Z 998.500',
      'volume_forward 2026-06-28T16:00:00Z 999.000',
      'volume_forward 2026-06-29T16:00:00Z 999.500',
      'volume_forward 2026-06-30T16:00:00Z 999.900',
    ]);
  });

  test("the rest is stamped with the meter's clock", () => {
    const result = decoded(report());
    const now = result.readings.filter(({ time }) => time === NOW);
    expect(Object.fromEntries(now.map(({ quantity, value }) => [quantity, value]))).toEqual({
      volume_net: '999.988',
      volume_forward: '1000.000',
      volume_reverse: '0.012',
      volume_remaining: '1.500',
      flow_rate: '-0.120',
      supply_voltage: '3.63',
      signal_power: '-90.0',
      signal_to_noise: '-1.5',
      coverage_level: '1',
      signal_level: '17',
      water_pressure: '285',
      water_temperature: '18.5',
    });
    expect(propertiesOf(result)).toMatchObject({
      reason: 'periodic',
      software_version: '1.2.5',
      reports_failed_since_last: { count: 2 },
    });
  });

  test.each([
    [103, 0, 21],
    [105, 1, 21],
    [109, 2, 23],
    [121, 3, 24],
  ])('%i bytes are read by their length, whatever the version says', (size, added, count) => {
    const frame = report({ additions: ADDITIONS.slice(0, added).join('') });
    const { readings, error } = decoded(frame);
    expect([frame.length - 18, readings.length, error]).toEqual([size, count, undefined]);
  });

  test("an ultrasonic meter adds a day's half hours", () => {
    const additions = `${ADDITIONS.join('')} 260630 FFFFFFFF ${'05000000'.repeat(47)}`;
    const lines = linesOf(decoded(report({ additions })), 'consumption_net');
    expect([lines.length, lines[0], lines[47]]).toEqual([
      48,
      'consumption_net 2026-06-29T16:30:00Z -0.001',
      'consumption_net 2026-06-30T16:00:00Z 0.005',
    ]);
  });

  test('an unknown tail is kept, with a dead letter', () => {
    const { readings, event, error } = decoded(
      report({ additions: `${ADDITIONS.join('')} C0FFEE` }),
    );
    expect([readings.length, hex(event.attachments[0].content)]).toEqual([24, 'C0FFEE']);
    expect(error).toContain('viewshine.length');
  });

  test('a net total below zero is not four million m3', () => {
    expect(
      linesOf(decoded(report({ totals: 'F9FFFFFF 05000000 0C000000' })), 'volume_net'),
    ).toEqual([`volume_net ${NOW} -0.007`]);
  });

  test('freezes that were never made give no readings and no fault', () => {
    const result = decoded(report({ month: '0000000000', firstDay: 'FFFFFFFFFF' }));
    expect([linesOf(result, 'volume_forward').length, result.error]).toEqual([1, undefined]);
  });

  test('a freeze at no time costs only itself', () => {
    const result = decoded(report({ month: '2613010000' }));
    expect([result.readings.length, result.error]).toEqual([
      22,
      expect.stringContaining('viewshine.time'),
    ]);
  });

  test('credit in money is a balance with its price, and none while prepayment is off', () => {
    const withCredit = (credit) =>
      linesOf(
        decoded(report({ additions: `1E00 1D01 B900 ${credit} 5E01 9CFFFFFF 00000000` })),
        'balance',
        'unit_price',
        'volume_remaining',
      );
    expect(withCredit('01 01')).toEqual([`balance ${NOW} -1.00`, `unit_price ${NOW} 3.50`]);
    expect(withCredit('00 00')).toEqual([]);
  });

  test('the status words give alarms. The lost bits give none, unless one is named the valve', () => {
    const frame = report({ status: '0242 8204 2501' });
    const { event } = decoded(frame);
    expect(event.alarms.map(({ code, name }) => `${code} ${name}`)).toEqual([
      '1501.9 sensor_fault',
      '1501.14 flow_high',
      '1502.1 battery_low',
      '1502.7 magnetic_tamper',
      '1502.10 leak',
    ]);
    expect([event.valve, event.statuses[0].word, event.statuses[0].conditions]).toEqual([
      null,
      '4202',
      ['bit_1', 'pressure_sensor_fault', 'flow_high'],
    ]);
    expect(decoded(frame, { valveShutBit: 1 }).event.valve).toBe('shut');
  });
});

describe('wrong guesses', () => {
  test.each([
    ['1A0701 03 080005', { dateCoding: 'binary', dateOrder: 'printed' }],
    ['050008 03 010726', { dateCoding: 'bcd', dateOrder: 'reversed' }],
  ])('the clock %s stores nothing until the settings are %o', (clock, settings) => {
    const frame = report({ clock });
    const advice = `set \`dateCoding\` to ${settings.dateCoding} and \`dateOrder\` to ${settings.dateOrder}`;
    expect(decoded(frame)).toMatchObject({ readings: [], error: expect.stringContaining(advice) });
    expect(decoded(frame, settings).readings[0].time).toBe(NOW);
  });

  test('a fourth status word stops the report before it is misread', () => {
    const frame = report({ status: '0000 0000 2501 0200' });
    const result = decoded(frame);
    expect([linesOf(result, 'water_pressure'), result.error]).toEqual([
      [],
      expect.stringContaining('set `statusWords` to 4'),
    ]);

    const right = decoded(frame, { statusWords: 4 });
    expect([linesOf(right, 'water_pressure'), right.event.alarms[0].code]).toEqual([
      [`water_pressure ${NOW} 285`],
      '1504.1',
    ]);
  });

  test('a CRC with its high byte first names crcOrder', () => {
    const frame = Buffer.from(REGISTRATION);
    frame.subarray(-3, -1).reverse();
    expect(converse(viewshine).push(frame).end().rejected[0].error).toContain(
      'set `crcOrder` to big',
    );
    expect(decoded(frame, { crcOrder: 'big' }).error).toBeUndefined();
  });

  test('a count of two bytes names freezeCountBytes', () => {
    const frame = reply('C032', '2606300000 0100 0000 E8030000 00000000');
    expect(decoded(frame)).toMatchObject({
      readings: [],
      error: expect.stringContaining('`freezeCountBytes`'),
    });
    expect(decoded(frame, { freezeCountBytes: 2 }).readings).toHaveLength(2);
  });
});

test('an encrypted report is stored for replay, and gives a dead letter but no reading', () => {
  expect(decoded(uplink('A1', 'C003', '5A'.repeat(128)))).toMatchObject({
    readings: [],
    error: expect.stringMatching(/^viewshine.encrypted: .* kept for replay$/),
  });
});

const FRAMES = [
  REGISTRATION,
  report(),
  report({ additions: `${ADDITIONS.join('')} 260630 ${'05000000'.repeat(48)}` }),
  reply('C031', `2601310000 03 0000 ${RECORDS}`),
  reply('4000', `260630 ${'0500'.repeat(24)}`),
  reply('A100', LOG),
  reply('F003', BOARD),
  reply('2A01', `01 01 01 010A ${'0000'.repeat(9)}`),
  reply('2052', '00'.repeat(21)),
  uplink('84', 'C022', '0000'),
];

test('the inspector names each byte once', () => {
  expect(FRAMES.map((frame) => inspect(viewshine, frame).unnamed)).toEqual(FRAMES.map(() => 0));
});

describeConformance(viewshine, {
  frames: [
    ...FRAMES,
    reply('5000', '01 070106 0A000000 14000000'),
    uplink('86', 'D002', '00010000 8000'),
    uplink('A1', 'C003', reportData()),
  ],
  repair: repairCrc,
});

test('a payload names its sender, and no part of one throws', () => {
  const parts = [...REGISTRATION.keys()].map((size) =>
    viewshine.bindings.senderOf(REGISTRATION.subarray(0, size)),
  );
  expect(viewshine.bindings.senderOf(REGISTRATION)).toBe('202507001234');
  expect(parts.slice(0, 15)).toEqual(Array(15).fill(undefined));
});

describeVectors('viewshine', (vectors) => {
  const now = '2025-09-23T16:15:02Z';
  const of = (section) => vectors.filter((vector) => vector.section === section);

  test('registration and report get the sample answers', () => {
    const { sent } = converse(viewshine, { now }).push(
      bytes(of('5.2')[0].hex),
      bytes(of('5.4')[2].hex),
    );
    expect(sent.map(hex)).toEqual([of('5.2')[1].hex, of('5.3')[0].hex]);
  });

  test.each([0, 1, 2])('report %i holds what the sample expects', (index) => {
    const { hex: frame, expected } = of('5.4')[index];
    const result = decodeFrames(viewshine, [bytes(frame)], { now });
    const values = (code) =>
      result.readings.filter((reading) => reading.code === code).map(({ value }) => value);

    expect(['9010', '9011', '9012', '1000'].flatMap(values)).toEqual([
      expected.totalM3,
      expected.forwardM3,
      expected.reverseM3,
      expected.flowM3h,
    ]);
    expect(values('3100.1')).toEqual(expected.dailyForwardM3);
    expect(values('1211').map(Number)).toEqual([expected.waterTempC ?? []].flat());
    expect([propertiesOf(result).software_version, result.error]).toEqual([
      expected.software,
      undefined,
    ]);
  });
});
