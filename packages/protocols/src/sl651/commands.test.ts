import { describe, expect, test } from 'vitest';
import { at, bytes, converse, decodeFrames, hex, profileOf, SITE } from '../recording.fixture.ts';
import { STANDARD } from './dialect.ts';
import { asciiUplink, STATION, uplink, withCrc } from './frames.fixture.ts';
import { sl651 } from './index.ts';

const HISTORY = { element: 'Z', from: '2026-06-30T08:10+08:00', to: '2026-06-30T10:10+08:00' };

/** Name, arguments, function, the body in HEX/BCD and in ASCII, and the simulated station's answer. */
const CASES = [
  ['query-picture', {}, '36', '', '', { attachment_bytes: 1169 }],
  ['query-live', {}, '37', '', '', { reading_count: 4 }],
  [
    'query-history',
    HISTORY,
    '38',
    '26063008 26063011 0418000100 3923',
    '26063008 26063011 DRH01 Z ',
    { reading_count: 3 },
  ],
  [
    'query-history',
    { ...HISTORY, element: 'DRZ1' },
    '38',
    '26063008 26063011 0418000000 F5C0',
    '26063008 26063011 DRH00 DRZ1 ',
    { reading_count: 36 },
  ],
  ['query-manual', {}, '39', '', '', { text: 'Q 1.234' }],
  [
    'query-elements',
    { elements: 'DRP,VT,ZT' },
    '3A',
    'F460 3812 4520',
    'DRP VT ZT ',
    { reading_count: 13, conditions: [] },
  ],
  [
    'set-basic',
    { mode: '3', centre_2_main: 'ipv4:192.0.2.1:5651' },
    '40',
    '0650 02192000002001005651 0C08 03',
    '06 02192000002001005651 0C 3 ',
    { mode: 3, centre_2_main: 'ipv4:192.0.2.1:5651' },
  ],
  [
    'set-basic',
    { elements: 'precipitation,lead', relay_ranges: '0012345678+12', modem_id: '1138' },
    '40',
    '0D40 8000000000000001 0E06 001234567812 0F20 31313338',
    '0D 8000000000000001 0E 001234567812 0F 1138 ',
    { elements: ['precipitation', 'lead'], modem_id: '1138' },
  ],
  [
    'read-basic',
    { parameters: 'mode,centres' },
    '41',
    '0120 0C08',
    '01 0C ',
    { centres: [1, 0, 0, 0], mode: 2 },
  ],
  [
    'set-running',
    { stage_base_2_m: -1.25, ph_max: 14 },
    '42',
    '292B FF00001250 6B11 0140',
    '29 -1.250 6B 14.0 ',
    { stage_base_2_m: -1.25, ph_max: 14 },
  ],
  [
    'set-meter-volumes',
    { meter_8_top_up_m3: 100 },
    '42',
    '9533 000000100000',
    '95 100.000 ',
    { meter_8_top_up_m3: 100 },
  ],
  [
    'read-running',
    { parameters: ['report_interval_h'] },
    '43',
    '2008',
    '20 ',
    { report_interval_h: 1 },
  ],
  ['query-pump-motor', {}, '44', '', '', { reading_count: 6 }],
  ['query-version', {}, '45', '', '', { version: 'THALWEG-SIM 1' }],
  ['query-status', {}, '46', '', '', { conditions: [] }],
  ['erase-data', {}, '47', '9700', '97 ', {}],
  ['factory-reset', {}, '48', '9800', '98 ', {}],
  ['set-password', { password: 'beef' }, '49', '0310 1234 0310 BEEF', '03 1234 03 BEEF ', {}],
  ['set-clock', {}, '4A', '', '', { clock: '2026-07-01T00:00:10Z' }],
  [
    'set-card',
    { enabled: 'on' },
    '4B',
    '4520 00000200',
    'ZT 00000200 ',
    { conditions: ['card_enabled'] },
  ],
  [
    'set-pumps',
    { states: 'on,off,on' },
    '4C',
    '01 05',
    '0105 ',
    { pumps: [true, false, true, false, false, false, false, false] },
  ],
  [
    'set-valves',
    { states: 'off,off,off,off,off,off,off,off,on' },
    '4D',
    '02 00 01',
    '020001 ',
    { valves: expect.arrayContaining([true]) },
  ],
  [
    'set-gates',
    { openings_cm: '0,150' },
    '4E',
    '02 02 0000 0150',
    '020200000150 ',
    {
      gates: [
        { open: false, opening_cm: 0 },
        { open: true, opening_cm: 150 },
      ],
    },
  ],
  ['set-quota-control', { enabled: true }, '4F', 'FF', 'FF ', { quota_control: true }],
  ['query-events', {}, '50', '', '', { event_counters: { messages_sent: 0 } }],
  ['query-clock', {}, '51', '', '', { clock: '2026-07-01T00:00:10Z' }],
];

const length = (size: number) => (0x8000 + size).toString(16).toUpperCase();
const device = (variant: string) =>
  sl651.createDevice({
    station: STATION,
    site: SITE,
    settings: profileOf(sl651).settings,
    secrets: { password: '1234' },
    variant,
  });

test('every command has a case', () => {
  expect(new Set(CASES.map(([name]) => name))).toEqual(new Set(Object.keys(STANDARD.commands)));
});

describe.each(CASES)('%s %j', (name, args, func, hexBody, asciiBody, answer) => {
  test('in HEX/BCD', () => {
    const talk = converse(sl651)
      .push(uplink('2F', '0007 260701080005'))
      .deliver(STATION, name, args);
    const body = `0000 260701080010 ${hexBody}`;

    expect(hex(talk.sent[0])).toBe(
      hex(
        withCrc(
          bytes(`7E7E ${STATION} 01 1234 ${func} ${length(bytes(body).length)} 02 ${body} 05`),
        ),
      ),
    );
  });

  test('in ASCII', () => {
    const talk = converse(sl651)
      .push(asciiUplink('2F', '0007260701080005'))
      .deliver(STATION, name, args);
    const body = `0000260701080010${asciiBody}`;

    expect(String(talk.sent[0])).toBe(
      String(
        withCrc(Buffer.from(`\x01${STATION}011234${func}${length(body.length)}\x02${body}\x05`)),
      ),
    );
  });

  test.each(['hex', 'ascii'])('is answered by the simulated station in %s', (variant) => {
    const station = device(variant);
    const talk = converse(sl651);
    talk.push(...station.keepAlive(talk.now)).deliver(STATION, name, args);
    talk.push(...station.receive(talk.sent[0], talk.now).send);

    expect(talk.outcomes).toMatchObject([{ state: 'answered', answer }]);
    expect(talk.outcomes[0].answer).not.toHaveProperty('fault');
  });
});

test.each([
  ['set-gates', { openings_cm: '' }],
  ['set-gates', { openings_cm: '50,,20' }],
  ['set-gates', { openings_cm: [null] }],
  ['set-running', {}],
  ['set-running', { stage_base_1_m: 1.2345 }],
  ['set-running', { meter_1_top_up_m3: 5 }],
  ['set-basic', { password: '0000' }],
  ['set-basic', { centre_1_main: 'ipv4:300.0.0.1:1' }],
  ['query-history', { ...HISTORY, from: '2026-06-30T08:10' }],
  ['query-history', { ...HISTORY, step_min: 90 }],
])('%s refuses %j', (name, args) => {
  expect(sl651.commands[name].arguments.safeParse(args).success).toBe(false);
});

test('the simulated hourly report has 121 bytes and 28 readings', () => {
  const [frame] = device('hex').report(at('2026-07-01T00:00:00Z'), at('2026-07-01T00:00:05Z'));

  expect(frame).toHaveLength(121);
  expect(decodeFrames(sl651, [frame]).readings).toHaveLength(28);
});
