import { expect, test } from 'vitest';
import { inspect } from './family.fixture.ts';
import {
  asciiReport,
  asciiUplink,
  manualEntry,
  reply,
  report,
  STATION,
  uplink,
} from './frames.fixture.ts';
import { sl651 } from './index.ts';

test('a timed report is named field by field', () => {
  expect(inspect(sl651, [report('3923 FF001720 4520 00000442')]).fields).toEqual([
    'start mark: hex',
    'centre: 1',
    'station: 0012345678',
    'password: secret',
    'function: 32H, timed report',
    'direction and length: uplink, 35 bytes',
    'body mark: STX',
    'serial: 7',
    'send time: 2026-07-01T00:00:05Z',
    'station: 0012345678',
    'class: H',
    'observation time: 2026-07-01T00:00:00Z',
    'identifier: Z',
    'Z: -1.72',
    'status word: 00000442',
    'end mark: ETX',
    'CRC: secret',
  ]);
});

const packet = (func: string, index: number, body: string) =>
  uplink(func, body, { packet: `00200${index}`, end: index === 1 ? '17' : '03' });
const asciiReply = (func: string, data: string) =>
  asciiUplink(func, `0007260701080005ST ${STATION} ${data}`);

test.each([
  [
    'blocks',
    report(`F460 ${'05'.repeat(12)} 0418 000005 F5C0 ${'0123'.repeat(12)}`, { time: '2607010705' }),
  ],
  ['a series', report('0418 000100 3912 0100 FFFF', { func: '31', time: '2607010400' })],
  ['a duration and a vendor element', report('0528 30312E3330 FF11 10 0123')],
  ['a picture', report('F3F3 FFD8 FFD9', { func: '36' })],
  [
    'packets',
    packet('36', 1, `0009 260701080005 F1F1 ${STATION} 48 F3F3 FF`),
    packet('36', 2, 'D8'),
  ],
  ['a manual entry', manualEntry('H 81012345 06301400 Z 12.34 TM 06301200 Q 5')],
  ['parameters', reply('41', '0120 01020000 0310 BEEF 0C08 02')],
  ['a version', reply('45', '04 56312E32')],
  ['a new password', reply('49', '0310 BEEF')],
  ['gates', reply('4E', '02 01 0150 0000')],
  ['counters', reply('50', '00'.repeat(64))],
  ['a clock', reply('51', '')],
  [
    'ASCII values',
    asciiReport(`Z -1.72 ZT 00000442 DRP ${'05'.repeat(12)}`, { time: '2607010705' }),
  ],
  ['an ASCII series', asciiReport('DRN30 Z Q 1.10 20', { func: '31' })],
  ['ASCII parameters', asciiReply('43', '20 6 28 -1.250 ')],
  ['an ASCII version', asciiReply('45', '02 V1 ')],
])('every byte of %s has one name', (_, ...frames) => {
  expect(inspect(sl651, frames)).toMatchObject({ uncovered: [], error: undefined });
});

test.each([
  [[reply('41', '0310 BEEF')]],
  [[reply('49', '0310 BEEF')]],
  [[asciiReply('49', '03 BEEF ')]],
  [[packet('41', 1, `0009 260701080005 F1F1 ${STATION} 0310 BE`), packet('41', 2, 'EF')]],
])('a password in a body is named as a secret', (frames) => {
  const { fields } = inspect(sl651, frames);

  expect(fields.filter((field) => /password: secret/.test(field)).length).toBe(frames.length + 1);
  expect(fields.join()).not.toMatch(/BEEF|48879/);
});
