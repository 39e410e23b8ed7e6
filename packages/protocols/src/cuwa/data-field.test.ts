import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { lengthOf, linesOf, sealed } from '../meters/frames.fixture.ts';
import { bytes, decodeReceived, hex } from '../recording.fixture.ts';
import { field, frame, ID, item, KEY, rawFrame } from './frames.fixture.ts';
import { cuwa } from './index.ts';

const ITEMS = item('03', item('0C', '0165'));
const READINGS = ['supply_voltage 2026-06-30T16:00:00Z 3.57'];
const gzip = (plain: string) => hex(gzipSync(bytes(plain)));
const aes = (plain: string) => sealed('aes-128', KEY, plain);
const decode = (message: Buffer, secrets = { key: KEY }) =>
  decodeReceived(cuwa, { station: ID, bytes: message }, { secrets });

test.each([
  ['AES', aes(field(ITEMS)), '01', '00'],
  ['SM4', sealed('sm4', KEY, field(ITEMS)), '03', '00'],
  ['AES behind a plain length', lengthOf(ITEMS) + aes(ITEMS), '01', '00'],
  ['gzip of length and items', gzip(field(ITEMS)), '00', '01'],
  ['gzip behind its own length', field(gzip(ITEMS)), '00', '01'],
  ['gzip behind the length of the items', lengthOf(ITEMS) + gzip(ITEMS), '00', '01'],
  ['gzip, then AES', aes(gzip(field(ITEMS))), '01', '01'],
  ['gzip, then AES behind a plain length', lengthOf(ITEMS) + aes(gzip(ITEMS)), '01', '01'],
  ['gzip that was promised and not done', field(ITEMS), '00', '01'],
])('%s is read', (_, data, cipher, compression) => {
  expect(linesOf(decode(rawFrame('02', data, { cipher, gzip: compression })))).toEqual(READINGS);
});

test.each([
  [gzip('00'.repeat(2_000_000)), { gzip: '01' }, 'gzip of up to 65537 bytes, found more'],
  [gzip(field(ITEMS)).slice(0, -10), { gzip: '01' }, 'found damage'],
  [field(ITEMS), { gzip: '02' }, 'expected compression 0 or 1, found 2'],
  [field(ITEMS), { cipher: '01' }, 'expected whole cipher blocks, found 10 bytes'],
  [field(ITEMS), { cipher: '02' }, 'cuwa.sm2'],
  [field(ITEMS), { cipher: '04' }, 'expected cipher 0 to 3, found 4'],
  [`0003 ${ITEMS}`, {}, 'expected an inner length of 8'],
])('bad data field %# is refused with its cause', (data, header, error) => {
  const decoded = decode(rawFrame('02', data, header));

  expect(decoded.error).toContain(error);
  expect(decoded.readings).toEqual([]);
});

test("each message is read with its own version of the key, or with the maker's", () => {
  const secrets = { key: 'the-makers-key-0', key1: 'the-first-key-01', key2: KEY };

  for (const [version, key] of [
    ['0001', secrets.key],
    ['0001', secrets.key1],
    ['0002', secrets.key2],
    ['0101', secrets.key],
  ]) {
    expect(linesOf(decode(frame('02', ITEMS, { key, version }), secrets))).toEqual(READINGS);
  }
  expect(decode(frame('02', ITEMS, { key: KEY }), secrets).error).toContain('cuwa.key');
});

test.each([
  ['inside', aes(field(ITEMS))],
  // With 15 bytes of items, one wrong key in 256 gives the right padding and length.
  ['outside', `000F ${aes(item('61', '00'.repeat(12)))}`],
])('none of 3,000 wrong keys opens a frame with its length %s', (_, data) => {
  const message = rawFrame('02', data, { cipher: '01' });
  for (let guess = 0; guess < 3000; guess++) {
    expect(decode(message, { key: String(guess).padStart(16, '0') }).error).toContain('cuwa.key');
  }
});
