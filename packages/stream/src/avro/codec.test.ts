import { currentSchema } from '@thalweg/schemas';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { codecOf, typeOf } from './codec.ts';
import { UnreadableRecord } from './cursor.ts';

const RUNS = { seed: 1, numRuns: 500 };

// avsc itself is wrong below -2^52.
const long = fc.oneof(
  fc.integer({ min: -200, max: 200 }),
  fc.integer(),
  fc.integer({ min: -(2 ** 52) + 1, max: 2 ** 52 - 1 }),
);
/** Often the same, since the tuned writer copies what repeats. */
const text = fc.oneof(
  fc.constantFrom('', 'Z', 'stage', '0012345678'),
  fc.string({ unit: 'binary', maxLength: 80 }),
  fc.string({ maxLength: 200, size: 'max' }),
);
const buffer = fc.uint8Array({ maxLength: 300 }).map((bytes) => Buffer.from(bytes));

/** Any value of a type of avsc. */
function anyOf(type) {
  if (type.fields)
    return fc.record(
      Object.fromEntries(type.fields.map((field) => [field.name, anyOf(field.type)])),
    );
  if (type.itemsType)
    return fc.array(anyOf(type.itemsType), { maxLength: type.itemsType.fields ? 4 : 80 });
  if (type.types) return fc.oneof(...type.types.map(anyOf));
  if (type.symbols) return fc.constantFrom(...type.symbols);
  return {
    null: fc.constant(null),
    boolean: fc.boolean(),
    int: fc.integer(),
    long,
    double: fc.double({ noNaN: true }),
    string: text,
    bytes: buffer,
  }[type.typeName];
}

test.each(['RawMessage', 'HydroEvent', 'MeterEvent'] as const)(
  'the tuned code for %s agrees with avsc',
  (name) => {
    const type = typeOf(currentSchema(name).text);
    const codec = codecOf(name);
    const property = fc.property(anyOf(type), (value) => {
      const encoded = codec.encode(value);
      expect(encoded.toString('hex', 5)).toBe(type.toBuffer(value).toString('hex'));
      expect(type.toBuffer(codec.decode(encoded)).equals(encoded.subarray(5))).toBe(true);
    });
    fc.assert(property, RUNS);
  },
);

const MESSAGE = {
  id: 'i',
  protocol: 'p',
  network: '水',
  station: '',
  received_at: 64,
  listener: '',
  transport: '',
  peer: '',
  route: '',
  bytes: Buffer.of(0x7e),
  secrets: [{ offset: -1, length: 1 }],
};

test("a record has Confluent's header and Avro's encoding", () => {
  const expected = '00 00000001  0269 0270 06e6b0b4 00 8001 00 00 00 00 027e 02 01 02 00';
  expect(codecOf('RawMessage').encode(MESSAGE).toString('hex')).toBe(expected.replaceAll(' ', ''));
});

test('a time that is no number is refused, and spoils no later record', () => {
  const codec = codecOf('RawMessage');
  expect(() => codec.encode({ ...MESSAGE, received_at: Number.NaN })).toThrow(RangeError);
  expect(codec.decode(codec.encode(MESSAGE))).toEqual(MESSAGE);
});

test.each(['RawMessage', 'HydroEvent', 'Station'] as const)(
  'any bytes are a %s or are unreadable',
  (name) => {
    const header = Buffer.of(0, 0, 0, 0, currentSchema(name).id);
    const byte = fc.oneof(fc.constantFrom(0, 0, 0, 2, 0xff, 0xfe), fc.nat(255));
    const property = fc.property(fc.array(byte, { maxLength: 60, size: 'max' }), (bytes) => {
      try {
        expect(codecOf(name).decode(Buffer.concat([header, Buffer.from(bytes)]))).toHaveProperty(
          'network',
        );
      } catch (error) {
        expect(error).toBeInstanceOf(UnreadableRecord);
      }
    });
    fc.assert(property, { ...RUNS, numRuns: 5000 });
  },
);

test('a record of a later release, with one field more, is read', () => {
  const schema = JSON.parse(currentSchema('RawMessage').text);
  const later = typeOf(
    JSON.stringify({
      ...schema,
      fields: [{ name: 'new', type: 'string', default: '' }, ...schema.fields],
    }),
  );
  const value = Buffer.concat([
    Buffer.of(0, 0, 0, 0, 99),
    later.toBuffer({ ...MESSAGE, new: 'x' }),
  ]);
  expect({ ...codecOf('RawMessage').readerOf(later)(value) }).toEqual(MESSAGE);
});
