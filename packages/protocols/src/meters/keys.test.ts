import { expect, test } from 'vitest';
import { bytes, hex } from '../recording.fixture.ts';
import { KeyRing, keySecrets } from './keys.ts';

const [A, B, C] = ['AA', 'BB', 'CC'].map((byte) => byte.repeat(16));

test('a ring lists its keys by version, newest first', () => {
  const ring = new KeyRing({ key: '0123456789abcdef', key2: A, key10: B, nextKey: C });

  expect(ring.all.map(({ version, key }) => [version, hex(key)])).toEqual([
    [10, B],
    [2, A],
    [0, '30313233343536373839616263646566'],
  ]);
  expect(ring.get(1)).toBeUndefined();
  expect(hex(ring.pending)).toBe(C);
});

test("a rotation keeps every version, and leaves the first key to the registry's entry", () => {
  const ring = new KeyRing({ key: A, key1: B, nextKey: C });

  expect(ring.with(2, bytes(C))).toEqual({ key1: B, key2: C });
  expect(ring.withPending(bytes(A))).toEqual({ key1: B, nextKey: A });
});

test('the registry takes only keys, under their names', () => {
  expect(keySecrets.safeParse({ key: A, key12: '0123456789abcdef' }).success).toBe(true);
  for (const secrets of [{ key: 'short' }, { key1: `${A}0` }, { password: A }, { key01: A }]) {
    expect(keySecrets.safeParse(secrets).success).toBe(false);
  }
});
