import { expect, test } from 'vitest';
import { crc16Xmodem } from './xmodem.ts';

test('the check value of CRC-16/XMODEM is 31C3', () => {
  expect(crc16Xmodem(Buffer.from('123456789'))).toBe(0x31c3);
  expect(crc16Xmodem(Buffer.from('ab123456789c'), 2, 11)).toBe(0x31c3);
});
