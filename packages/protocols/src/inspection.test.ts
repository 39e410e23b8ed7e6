import { expect, test } from 'vitest';
import { ByteReader } from './bytes/reader.ts';
import { recordedMessage } from './capture/recorded.ts';
import { nameField, SECRET } from './explain.ts';
import { inspect } from './inspection.ts';
import { at, bytes, profileOf } from './recording.fixture.ts';
import { report, STATION } from './sl651/frames.fixture.ts';
import { sl651 } from './sl651/index.ts';

function inspected(frame, secrets = [], { protocol = sl651, ...options } = {}) {
  const input = { station: STATION, bytes: frame, secrets };
  const message = recordedMessage(sl651, 'sl651', input, at('2026-07-01T00:00:10Z'));
  return inspect(protocol, message, () => profileOf(sl651), options);
}

/** A protocol whose decoder does only this. */
const decoding = (decode) => ({ protocol: { ...sl651, decode: ({ bytes }) => decode(bytes) } });
const hexOf = ({ layers }) => layers.map(({ hex }) => hex);

test('a field that the decoder calls secret is masked, even where the message marks none', () => {
  const [layer] = inspected(report('39 23 00012345')).layers;

  expect(layer.hex.slice(0, 22)).toBe('7E7E010012345678****32');
  expect(layer.fields).toContainEqual({
    offset: 39,
    length: 4,
    name: 'Z',
    value: '12.345',
    isSecret: false,
  });
  expect(layer.failedAt).toBeUndefined();
});

test('a field that touches a secret range loses its value', () => {
  const [layer] = inspected(report('39 23 00012345'), [{ offset: 41, length: 1 }]).layers;

  expect(layer.hex.slice(78, 86)).toBe('0001**45');
  expect(layer.fields).toContainEqual({
    offset: 39,
    length: 4,
    name: 'Z',
    value: '',
    isSecret: true,
  });
});

test('a body that is too short fails where its value should be, after the fields that were read', () => {
  const { layers, fault } = inspected(report('39 23 00012345 38 12 12'));

  expect(fault.code).toBe('sl651.short');
  expect(layers[0].failedAt).toBe(45);
  expect(layers[0].fields.slice(-4).map(({ name }) => name)).toEqual([
    'identifier',
    '',
    'end mark',
    'CRC',
  ]);
});

test.each([
  ['x.crc', 'expected 1, found 2 at byte 2', 2],
  ['x.incomplete', 'expected a frame of 9 bytes, found 3', 3],
  ['x.junk', 'expected the start of a frame', 0],
])('damaged bytes (%s) are shown only on request, with where they fail', (code, reason, place) => {
  const all = [{ offset: 0, length: 3 }];
  const refusal = { code, reason };

  expect(inspected(bytes('7E1234'), all, { refusal }).layers).toMatchObject([
    { hex: '******', failedAt: place },
  ]);
  expect(hexOf(inspected(bytes('7E1234'), all, { refusal, showsDamaged: true }))).toEqual([
    '7E1234',
  ]);
});

test('a refused frame that can be masked stays masked for everyone', () => {
  const options = { refusal: { code: 'sl651.password', reason: '' }, showsDamaged: true };
  const { layers, fault } = inspected(report(''), [{ offset: 8, length: 2 }], options);

  expect(layers[0].hex.slice(16, 20)).toBe('****');
  expect(fault.code).toBe('sl651.password');
});

test('what is made from secret bytes is masked whole, unless the decoder named those bytes', () => {
  const deciphering = decoding(() => {
    const plain = new ByteReader('x', bytes('AABB'));
    plain.named('key', plain.hex(2));
  });
  const hidden = inspected(bytes('010203'), [{ offset: 1, length: 2 }], deciphering);

  expect(hexOf(hidden)).toEqual(['01****', '****']);
  expect(hidden.layers[1].fields).toMatchObject([{ name: 'key', value: '' }]);
  expect(hexOf(inspected(bytes('010203'), [], deciphering))).toEqual(['010203', 'AABB']);
});

test('in an inner layer of a message with secrets, bytes that were not reached are masked', () => {
  const joining = decoding((outer) => {
    nameField(outer, 0, 1, 'part', SECRET);
    const joined = new ByteReader('x', bytes('07 AABB'));
    joined.named('serial', joined.u8());
    throw joined.fault('odd', 'expected another');
  });

  expect(hexOf(inspected(bytes('01'), [{ offset: 0, length: 1 }], joining))).toEqual([
    '**',
    '07****',
  ]);
});

test('a layer around one that holds a secret is masked whole', () => {
  const nested = decoding(() => {
    nameField(bytes('AABB'), 0, 2, 'payload', 'AABB');
    const inner = bytes('07 CC');
    nameField(inner, 0, 1, 'serial', 7);
    nameField(inner, 1, 2, 'key', SECRET);
  });

  expect(hexOf(inspected(bytes('01'), [], nested))).toEqual(['01', '****', '07**']);
});

test('of a large layer only the start is shown', () => {
  const [layer] = inspected(
    Buffer.alloc(100_000),
    [],
    decoding(() => {}),
  ).layers;
  expect([layer.size, layer.hex.length]).toEqual([100_000, 32_768]);
});
