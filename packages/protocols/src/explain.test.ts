import { expect, test } from 'vitest';
import { ByteReader } from './bytes/reader.ts';
import { explain, isExplaining, SECRET } from './explain.ts';
import { bytes } from './recording.fixture.ts';

test('fields read from a part of the message have their place in the whole', () => {
  const message = bytes('7E 1234 0007 FF');
  const { layers } = explain(message, () => {
    const body = new ByteReader('test', message.subarray(1));
    body.skip(2);
    body.named('password', SECRET);
    body.named('serial', body.u16());
    body.fault('odd', 'expected no more');
  });

  expect(layers).toEqual([
    {
      bytes: message,
      failedAt: 5,
      fields: [
        { offset: 1, length: 2, name: 'password', value: '', isSecret: true },
        { offset: 3, length: 2, name: 'serial', value: '7', isSecret: false },
      ],
    },
  ]);
});

test('bytes that the decoder makes are a layer of their own', () => {
  const { layers } = explain(bytes('AA'), () => {
    const plain = new ByteReader('test', bytes('55'));
    plain.named('level', plain.u8());
  });

  expect(layers.map(({ fields }) => fields.map(({ value }) => value))).toEqual([[], ['85']]);
});

test('explaining ends when the decoder throws', () => {
  expect(() => explain(bytes(''), () => new ByteReader('test', bytes('')).u8())).toThrow();
  expect(isExplaining()).toBe(false);
});
