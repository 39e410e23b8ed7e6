import fc from 'fast-check';
import { expect, test } from 'vitest';
import { plainCrc } from '../sl651/frames.fixture.ts';
import { crc16Modbus } from './crc.ts';

test('CRC-16/MODBUS has the check value 4B37', () => {
  expect(crc16Modbus(Buffer.from('123456789'))).toBe(0x4b37);
});

test('the tuned CRC agrees with the bitwise one on any range', () => {
  const property = fc.property(
    fc.uint8Array({ maxLength: 100, size: 'max' }),
    fc.nat(9),
    (bytes, start) => {
      expect(crc16Modbus(bytes, start)).toBe(plainCrc(bytes.subarray(start)));
    },
  );
  fc.assert(property, { seed: 651 });
});
