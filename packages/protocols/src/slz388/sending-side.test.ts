import { readFileSync } from 'node:fs';
import { DAY, HOUR, MINUTE } from '@thalweg/schemas';
import { describe, expect, test } from 'vitest';
import { describeSamples } from '../../../../test/support/needs.ts';
import { at } from '../recording.fixture.ts';
import { timeZone } from '../time-zone.ts';
import { isRequested } from './gaps.ts';
import { ACK, LEVEL, NAK, read, record, SENDER } from './packets.fixture.ts';
import {
  afterLastSerial,
  afterRecord,
  buildPacket,
  PRINTED_MARKERS,
  pairOf,
  Sending,
  serialOf,
  spansOf,
  transferPackets,
  writeAForm,
  writeRecord,
} from './sending-side.ts';

const ZONE = timeZone('+08:00');
const NOW = at('2026-07-01T00:00:00Z');

const reading = (quantity: string, value: number | null, more = {}) => ({
  ...{ quantity, value, time: NOW, channel: '', interval: 0, flags: [] },
  ...more,
});

describe('the A form', () => {
  test.each([
    [reading('stage', -1.72), 'Z', '-1.72'],
    [reading('precipitation', 0.5, { interval: 5 * MINUTE }), 'PN05', '0.5'],
    [reading('precipitation', 80, { interval: 30 * DAY }), 'PM', '80'],
    [reading('storage', 1_234_567), 'W', '1.234567'],
    [reading('storage', 0.1), 'W', '0.0000001'],
    [reading('soil_moisture_mass', 21.5, { channel: '20cm' }), 'M20', '21.5'],
    [reading('groundwater_depth', null, { flags: ['well_dry'] }), 'H', '444'],
  ])('has an identifier for %j', (given, code, value) => {
    expect(pairOf(given, NOW)).toEqual({ time: NOW, code, value });

    const [message] = writeAForm('61012345', [pairOf(given, NOW)], ZONE);
    const { quantity, channel, flags } = given;
    expect(read(`${record(message)}#`).readings).toMatchObject([
      { quantity, channel, flags, value: given.value },
    ]);
  });

  test.each([
    [reading('supply_voltage', 12), 'no_code'],
    [reading('stage', 1, { channel: '2' }), 'no_code'],
    [reading('precipitation', 1, { interval: 4 * HOUR }), 'no_code'],
    [reading('stage', null), 'no_value'],
    [reading('groundwater_depth', 444), 'no_value'],
    [reading('stage', 1, { time: NOW - 365 * DAY }), 'no_year'],
  ])('cannot carry %j', (given, why) => {
    expect(pairOf(given, NOW)).toBe(why);
  });

  test('puts times in order, and takes its class from its identifiers', () => {
    const pairs = [
      { time: NOW, code: 'ZU', value: '120.5' },
      { time: NOW - HOUR, code: 'P1', value: '2' },
      { time: NOW, code: 'P1', value: '0' },
    ];

    expect(writeAForm('61012345', pairs, ZONE)).toEqual([
      'K 61012345 07010700 P1 2 TT 07010800 ZU 120.5 P1 0 NN',
    ]);
    expect(writeAForm('61012345', pairs.slice(2), ZONE)).toEqual(['P 61012345 07010800 P1 0 NN']);
  });

  test('starts a new message after 24 times', () => {
    const pairs = Array.from({ length: 25 }, (_, n) => ({
      time: NOW + n * HOUR,
      code: 'Z',
      value: '1',
    }));

    expect(writeAForm('61012345', pairs, ZONE)[1]).toBe('H 61012345 07020800 Z 1 NN');
  });
});

test('a record has the seven parts of 3.1.1', () => {
  const serials = { serial: 'CW0007', previousSerial: 'HB9999' };
  const times = { enteredAt: NOW, receivedAt: NOW + MINUTE };

  expect(
    writeRecord({ ...serials, ...times, message: LEVEL, hops: 1 }, PRINTED_MARKERS, ZONE),
  ).toBe(`CW0007 HB9999 ${LEVEL} GoIM2026/07/01_08:00:00 1 GoIM2026/07/01_08:01:00\n`);
});

test('0001 follows 9999', () => {
  expect([9999, 10_000].map((count) => serialOf('WR', count))).toEqual(['WR9999', 'WR0001']);
});

test.each([
  [2500, [1024, 1024, 467], '**#'],
  [1019, [1024], '#'],
])('%d bytes go in packets of %j', (size, sizes, flags) => {
  const packets = transferPackets(SENDER, Buffer.alloc(size, 'x'));

  expect(packets.map(({ length }) => length)).toEqual(sizes);
  expect(packets.map((packet) => packet.toString('latin1').at(-1)).join('')).toBe(flags);
});

test('each packet has five tries of its own', () => {
  const sending = new Sending([Buffer.from('a'), Buffer.from('b')]);
  const replies = [NAK, NAK, NAK, NAK, ACK, NAK, NAK, NAK, NAK, NAK];

  expect(replies.map((reply) => sending.take(reply))).toEqual([
    ...Array(9).fill('send'),
    'refused',
  ]);
  expect(sending.packet.toString()).toBe('b');
});

describe('gaps in the serials', () => {
  const last = { serial: 'HB0010', time: NOW };
  const ranges = ({ requests }) =>
    requests.map(({ date, first, last }) => `${date} ${first} ${last}`);

  test.each([
    ['the next', 'HB0011', MINUTE, 'HB0011', []],
    ['a gap', 'HB0014', MINUTE, 'HB0014', ['2026/07/01 HB0011 HB0013']],
    [
      'a gap over midnight',
      'HB0012',
      17 * HOUR,
      'HB0012',
      ['2026/07/01 HB0011 HB0011', '2026/07/02 HB0011 HB0011'],
    ],
    ['a repeat', 'HB0007', -MINUTE, 'HB0010', []],
    ['a repeat from the round before', 'HB0500', -2 * DAY, 'HB0010', []],
    ['a new count', 'HB0001', MINUTE, 'HB0001', []],
  ])('%s', (_, serial, later, position, expected) => {
    const progress = afterRecord(last, { serial, time: NOW + later }, ZONE);

    expect([progress.position.serial, ranges(progress)]).toEqual([position, expected]);
  });

  test('a gap over the wrap is two ranges, and the wrap itself is none', () => {
    const next = { serial: 'HB0002', time: NOW };

    expect(ranges(afterRecord({ serial: 'HB9997', time: NOW }, next, ZONE))).toEqual([
      '2026/07/01 HB9998 HB9999',
      '2026/07/01 HB0001 HB0001',
    ]);
    expect(
      ranges(afterRecord({ serial: 'HB9999', time: NOW }, { ...next, serial: 'HB0001' }, ZONE)),
    ).toEqual([]);
  });

  test('a last serial that has not come is asked for too', () => {
    const named = (serial: string) =>
      ranges(afterLastSerial(last, { serial, time: NOW + HOUR }, ZONE));

    expect([named('HB0010'), named('HB0011')]).toEqual([[], ['2026/07/01 HB0011 HB0011']]);
  });

  test('a request means each round of the serials on its day', () => {
    const request = { date: '', first: 'WR9998', last: 'WR0002' };

    expect(spansOf(request, { from: 10_000, to: 29_996 })).toEqual([
      { from: 10_000, to: 10_001 },
      { from: 19_997, to: 20_000 },
      { from: 29_996, to: 29_996 },
    ]);
  });

  test('a request over the wrap is understood', () => {
    const request = { date: '', first: 'WR9998', last: 'WR0002' };
    const serials = ['WR9997', 'WR9999', 'WR0002', 'WR0003', 'HB0001'];

    expect(serials.filter((serial) => isRequested(serial, request))).toEqual(['WR9999', 'WR0002']);
  });
});

describeSamples('derived packets of SL/Z 388', 'tstp/spec-vectors.jsonl', (path) => {
  const vectors = readFileSync(path, 'utf8')
    .split('\n')
    .filter((line) => line.includes('SL/Z 388') && line.includes('senderIp'))
    .map((line) => JSON.parse(line));

  test.each(vectors)('clause $section', ({ input, expected }) => {
    const kind = input.packetType.replace('lastNumber', 'lastSerial');

    expect(buildPacket(input.senderIp, kind, input.data).toString('hex')).toBe(expected.hex);
  });
});
