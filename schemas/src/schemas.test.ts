import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import avro from 'avsc';
import { expect, test } from 'vitest';
import { generateTypes } from './generate-types.ts';
import { currentSchema, SCHEMA_VERSIONS } from './schemas.ts';

const typeOf = (text: string) => avro.Type.forSchema(JSON.parse(text));

/** Throws unless each of two schemas can read what the other wrote. */
function checkCompatible(one: string, other: string) {
  typeOf(one).createResolver(typeOf(other));
  typeOf(other).createResolver(typeOf(one));
}

test('no version changes its wire format once it has an id', () => {
  const canonical = (text) =>
    createHash('md5')
      .update(JSON.stringify(typeOf(text).schema()))
      .digest('hex');

  // Only add lines. To change a schema, see SCHEMA_VERSIONS.
  expect(SCHEMA_VERSIONS.map(({ id, name, text }) => `${id} ${name} ${canonical(text)}`)).toEqual([
    '1 RawMessage 6f732f44ead043a066328a5b3b72b7bb',
    '2 HydroEvent 8a8c3171dbc7575a7dc2ab2c9a956328',
    '3 MeterEvent adc944a7b9ff490ea0b24529ee55c7a5',
    '4 DeadLetter e5f41c2c7e6e239ef6088f4ebb82c395',
    '5 Station 241b81908ef133f5bce587c616e4d2be',
    '6 CommandEntry b44493db25797db09d1486f894e4e3ee',
    '7 RotatedKeys d8dfb9c22767f670f381dfa003e611ee',
    '8 AccessToken f29a313f83fa9595a0ae5cd9abf6b5c2',
    '9 StationNote fbe14acaec8cce56d0c43b524086166a',
    '10 Alert 16e747bd4880a81c6b616c6f0454c641',
    '11 Finding ada191f02762e3778556ddcf89038614',
  ]);
});

test.each(SCHEMA_VERSIONS)(
  'version $id of $name is compatible both ways with all the others',
  ({ name, text }) => {
    for (const other of SCHEMA_VERSIONS.filter((version) => version.name === name)) {
      expect(() => checkCompatible(text, other.text)).not.toThrow();
    }
  },
);

test('the check refuses a new field with no default, and a changed type', () => {
  const { text } = currentSchema('RawMessage');
  const changed = (change) =>
    JSON.stringify({ ...JSON.parse(text), fields: change(JSON.parse(text).fields) });
  const added = { name: 'added', type: 'string' };

  expect(() =>
    checkCompatible(
      text,
      changed((fields) => [...fields, { ...added, default: '' }]),
    ),
  ).not.toThrow();
  expect(() =>
    checkCompatible(
      text,
      changed((fields) => [...fields, added]),
    ),
  ).toThrow();
  expect(() =>
    checkCompatible(
      text,
      changed((fields) => fields.slice(1)),
    ),
  ).toThrow();
  expect(() =>
    checkCompatible(
      text,
      changed(([id, ...rest]) => [{ ...id, type: 'long' }, ...rest]),
    ),
  ).toThrow();
});

test('types.ts is up to date, and every field has its doc', () => {
  const files = readdirSync('schemas/avro').filter((file) => file.endsWith('.avsc'));
  const types = generateTypes(
    files.sort().map((file) => readFileSync(`schemas/avro/${file}`, 'utf8')),
  );

  expect(readFileSync('schemas/src/types.ts', 'utf8')).toBe(types);
  expect(types).not.toContain('/** undefined */');
});
