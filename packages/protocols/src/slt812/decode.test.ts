import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { describeSamples } from '../../../../test/support/needs.ts';
import { describeConformance } from '../conformance.fixture.ts';
import { bytes, converse } from '../recording.fixture.ts';
import { inspect, propertiesOf } from '../sl651/family.fixture.ts';
import {
  asciiReport,
  asciiUplink,
  reply,
  report,
  STATION,
  uplink,
  withCrc,
} from '../sl651/frames.fixture.ts';
import { CRCS } from './format-1.ts';
import { format2, HEAD, read, repairFormat2, withForwardCrc } from './frames.fixture.ts';
import { slt812 } from './index.ts';

const EIGHT = '2026-07-01T00:00:00Z';
const values = (frame, settings = {}) =>
  read(frame, { settings }).readings.map(({ value }) => value);

describe('elements', () => {
  test.each([
    ['3311 2255', {}, { quantity: 'wind_direction', value: 225.5, unit: 'deg', flags: [] }],
    ['3311 3610', {}, { value: 361, flags: ['out_of_range'] }],
    ['3308 11', { windDirection: 'sector' }, { quantity: 'wind_sector', value: 11 }],
    ['4810 0350', {}, { quantity: 'conductivity', value: 350, unit: 'uS/cm' }],
    ['4812 0035', { conductivityUnit: 'mS/cm' }, { value: 350, unit: 'uS/cm' }],
    ['391A 012356', {}, { quantity: 'stage', value: 123.56, time: EIGHT }],
    ['7611 0125', {}, { quantity: 'unmapped', code: '76', value: 12.5 }],
  ])('%s with %j', (element, settings, reading) => {
    expect(read(report(element), { settings }).readings).toMatchObject([reading]);
  });

  test('a definition may count digits, but not those of a status word', () => {
    const frame = report('392A 012356 3922 2356 392A FF0380 4520 00000480 3822 1250');

    expect(values(frame, { definitionCounts: 'digits' })).toEqual([123.56, 23.56, -3.8, 12.5]);
    expect(read(report('392A 012356')).error).toMatch(/^slt812.short/);
  });

  test.each([
    [report('391A 01 0638 3922 0C FF0050 FF01 19 03 0125 3812 1250')],
    [asciiReport('Z 01 6.38 Z 0C-0.50 FF01 03 12.5 VT 12.50')],
  ])('numbered elements get channels', (frame) => {
    const { readings } = read(frame, { settings: { numberedElements: 'Z,FF01' } });

    expect(readings.map(({ code, channel, value }) => [code, channel, value])).toEqual([
      ['Z', '1', 6.38],
      ['Z', '12', -0.5],
      ['FF01', '3', 12.5],
      ['VT', '', 12.5],
    ]);
  });

  test.each(['DRP', 'GN', 'F0', '39', 'nothing'])('%s cannot be numbered', (numberedElements) => {
    expect(slt812.settings.safeParse({ numberedElements }).success).toBe(false);
  });

  test.each([
    ['second', report('3912 0100', { time: '260701075930' }), '2026-06-30T23:59:30Z'],
    ['millisecond', report('3912 0100', { time: '260701075930 0250' }), '2026-06-30T23:59:30.250Z'],
    ['second', asciiReport('Z 1', { time: '260701075930' }), '2026-06-30T23:59:30Z'],
    ['millisecond', asciiReport('Z 1', { time: '260701075930250' }), '2026-06-30T23:59:30.250Z'],
  ])('a time may reach the %s', (timeResolution, frame, time) => {
    expect(read(frame, { settings: { timeResolution } }).readings).toMatchObject([
      { time, value: 1 },
    ]);
  });

  test.each([
    ['F3F3', 'PIC'],
    ['F302', 'PIC2'],
  ])('the picture %s is %s', (identifier, code) => {
    expect(read(report(`${identifier} FFD8`, { func: '36' })).event.attachments).toMatchObject([
      { code },
    ]);
  });
});

describe('classes and states', () => {
  test.each([
    ['48', 'level'],
    ['4B', 'hydrological'],
    ['53', 'sluice_control'],
    ['58', '58'],
  ])('class %s is %s, in a report and as parameter 10', (code, name) => {
    const frames = [
      uplink('32', `0007 260701080005 F1F1 ${STATION} ${code}`),
      reply('41', `1008 ${code}`),
    ];
    for (const frame of frames) expect(propertiesOf(read(frame))).toEqual({ station_class: name });
  });

  test('a station may report its gates unasked', () => {
    expect(propertiesOf(read(reply('4E', '01 01 0150')))).toEqual({
      gates: [{ open: true, opening_cm: 150 }],
    });
  });

  test.each([
    ['212345678', '0212345678'],
    ['A01234ABCD', 'A01234ABCD'],
    ['410102060001', '410102EA61'],
    ['Y010200001', undefined],
  ])('the station %s is %s on the wire', (text, address) => {
    expect(slt812.parseStation(text)).toBe(address);
  });
});

describe('format II', () => {
  test('its body is that of format I', () => {
    expect(read(format2('B2', '32', `${HEAD} 391A 012356`)).readings).toMatchObject([
      { station: STATION, code: 'Z', time: EIGHT, value: 123.56 },
    ]);
  });

  test('its values may be low byte first too, which leaves format I alone', () => {
    const settings = { lowByteFirst: 'address,password,body' };
    const head = '0700 050008010726 F1F1 7856341200 42 F0F0 0507010726';
    const frame = format2(
      'B2',
      '34',
      `${head} F5C0 ${'FFFF'.repeat(11)} 2301 F0F0 0008010726 391A 8003FF`,
    );
    const { readings, error } = read(frame, { settings });

    expect([error, readings[0].value]).toEqual([undefined, null]);
    expect(readings.slice(-2)).toMatchObject([
      { station: STATION, code: 'DRZ1', time: EIGHT, value: 2.91 },
      { station: STATION, code: 'Z', time: EIGHT, value: -3.8 },
    ]);
    expect(values(report('391A FF0380'), settings)).toEqual([-3.8]);
  });
});

describe('control messages', () => {
  const control = (frame, settings = {}) => propertiesOf(read(frame, { settings })).control;

  test('give their cause and objects', () => {
    expect(control(uplink('53', `02 4700 ${STATION} 000102 82 000003 03`))).toEqual({
      cause: 'confirmed',
      negative: true,
      common_address: STATION,
      objects: [
        { object: 258, state: 'on', step: 'select' },
        { object: 3, state: 3, step: 'execute' },
      ],
    });
  });

  test.each([
    ['a float', uplink('54', `01 0A00 ${STATION} 000001 3F99999A`), { value: 1.2 }],
    [
      'a float in format II',
      format2('B4', '54', '01 0A00 7856341200 010000 9A99993F'),
      { value: 1.2 },
    ],
    ['a float in ASCII', asciiUplink('54', `010A00${STATION}0000013F99999A`), { value: 1.2 }],
    ['an integer', uplink('54', `01 0A01 ${STATION} 000001 FF38`), { value: -200 }],
    [
      'a time',
      uplink('54', `01 0A01 ${STATION} 000001 0096 260701080000`),
      { value: 150, time: EIGHT },
    ],
  ])('may hold %s', (_, frame, expected) => {
    expect(control(frame).objects).toEqual([{ object: 1, ...expected }]);
  });

  test('with the test bit are test data', () => {
    expect(read(uplink('52', `01 8700 ${STATION} 000001 01`)).event.purpose).toBe('test');
  });

  test.each([
    [
      `81 0700 ${STATION} 000001 01`,
      'expected an address for each object, found SQ = 1 at byte 14',
    ],
    [`02 0700 ${STATION} 000001 01`, 'expected 8 bytes of objects, found 4 at byte 22'],
  ])('%s is a fault', (body, reason) => {
    expect(read(uplink('52', body)).error).toBe(`slt812.control: ${reason}`);
  });
});

const SPECIMENS = [
  report('3311 2255 391A FF0380 4520 00000442', { end: '04' }),
  withForwardCrc(reply('41', '1008 53 0310 BEEF')),
  asciiReport('Z -3.80 UC 225.5'),
  format2('B2', '32', `${HEAD} 391A 012356`),
  format2('F5 01', '38', `${HEAD} 0418 000100 3912 0100`),
  format2('B4', '54', '01 0A00 7856341200 010000 9A99993F'),
  uplink('52', `01 0701 ${STATION} 000001 81 260701080000`),
  asciiUplink('53', `010700${STATION}00000182`),
];

test('the inspector names every byte', () => {
  const split = [format2('F3 02', '32', HEAD), format2('F3 01', '32', '391A 012356')];
  for (const frames of [...SPECIMENS.map((frame) => [frame]), split]) {
    expect(inspect(slt812, frames)).toMatchObject({ uncovered: [], error: undefined });
  }
});

describeConformance(slt812, {
  frames: SPECIMENS,
  repair: (frame) =>
    frame[0] === 0x68
      ? repairFormat2(frame)
      : withCrc(frame.subarray(0, frame[0] === 0x01 ? -4 : -2)),
});

describeSamples('the examples of SL/T 812.1', 'szy206/spec-vectors.jsonl', (path) => {
  const vectors = readFileSync(path, 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line))
    .filter(({ protocol }) => protocol === 'SL/T 812.1');
  const from = (section: string) => vectors.filter((vector) => vector.section.startsWith(section));

  test.each(from('G.4.1'))('$input', ({ input, expected }) => {
    expect(values(asciiReport(input.trim()))).toEqual([Number(expected.value)]);
  });

  test.each(from('G.4.2'))('$section, as printed and as corrected', ({ input, expected }) => {
    expect(values(report(input), { definitionCounts: 'digits' })).toEqual([Number(expected.value)]);
    expect(values(report(expected.corrected))).toEqual([Number(expected.value)]);
  });

  test('the three readings of the CRC', () => {
    const [reverse, forward] = from('C.');
    const found = Object.values(CRCS).map((crc) => crc(bytes(reverse.input), 0, 9));

    expect(found).toEqual(
      [reverse.expected.crc16, ...Object.values(forward.expected)].map((crc) =>
        Number.parseInt(crc, 16),
      ),
    );
  });

  test('a report in mode M1', () => {
    const [{ input, expected }] = from('table 18');

    expect(converse(slt812).push(bytes(input)).calls).toEqual(['publish']);
    expect(values(bytes(input))).toEqual([Number(expected.Z), Number(expected.VT)]);
  });
});
