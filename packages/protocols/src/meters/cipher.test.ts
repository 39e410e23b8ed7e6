import { expect, test } from 'vitest';
import { bytes, hex } from '../recording.fixture.ts';
import { decrypt, encrypt, withoutPadding } from './cipher.ts';

// FIPS 197 C.1, and GB/T 32907 annex A.
test.each([
  [
    'aes-128',
    '000102030405060708090A0B0C0D0E0F',
    '00112233445566778899AABBCCDDEEFF',
    '69C4E0D86A7B0430D8CDB78070B4C55A',
  ],
  [
    'sm4',
    '0123456789ABCDEFFEDCBA9876543210',
    '0123456789ABCDEFFEDCBA9876543210',
    '681EDF34D206965E86B3E94F536E4246',
  ],
])('%s gives its known answer', (cipher, key, plain, sealed) => {
  expect(hex(encrypt(cipher, bytes(key), bytes(plain), 'zeros'))).toBe(sealed);
  expect(hex(decrypt(cipher, bytes(key), bytes(sealed)))).toBe(plain);
});

const KEY = Buffer.alloc(16, 7);

test.each([
  ['pkcs7', 'AABB', `AABB${'0E'.repeat(14)}`],
  ['pkcs7', 'AA'.repeat(16), `${'AA'.repeat(16)}${'10'.repeat(16)}`],
  ['zeros', 'AABB', `AABB${'00'.repeat(14)}`],
])('%s pads %s', (padding, plain, padded) => {
  expect(hex(decrypt('sm4', KEY, encrypt('sm4', KEY, bytes(plain), padding)))).toBe(padded);
});

test.each([0, 15, 17])('%i bytes are no ciphertext', (size) => {
  expect(decrypt('aes-128', KEY, Buffer.alloc(size))).toBeUndefined();
});

test('only whole PKCS #7 padding comes off', () => {
  expect(hex(withoutPadding(bytes('AA 0202')))).toBe('AA');
  for (const padded of ['AA 0102', 'AA 00', '0303', '11'.repeat(32), '']) {
    expect(withoutPadding(bytes(padded))).toBeUndefined();
  }
});
