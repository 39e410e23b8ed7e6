import { expect, test } from 'vitest';
import { crc8 } from './crc8.ts';

test('the example of the explanatory notes to SZY206, 3.12', () => {
  expect(crc8(Buffer.from('3165430C00408F01', 'hex'))).toBe(0x07);
});

test('the usual check string, within other bytes', () => {
  expect(crc8(Buffer.from('<123456789>'), 1, 10)).toBe(0xf7);
});
