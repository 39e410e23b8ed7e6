import { expect, test } from 'vitest';
import { bytes } from '../recording.fixture.ts';
import { keyOf } from './encryption.ts';
import {
  binary,
  FORMATS,
  feed,
  HEARD,
  line,
  nLine,
  propertyOf,
  STAGE,
  tlv,
} from './frames.fixture.ts';
import { alert2 } from './index.ts';

/** MANT 3.5.5: source 1000 sends 804 and 630 to 1600. */
const KEY = 'text:keep me secret!!';
const OTHER = '00112233445566778899AABBCCDDEEFF';
const CIPHERTEXT = '00,03,52,11,46,DF,21,A1,E0,FB,1E,42,5C,93,1A,7C,62,50';

const example = ({ reserved = 4, hop = 1, destination = 1600, path = '0' } = {}) =>
  line(
    `N,${HEARD},0,0,0,1,1,0,${reserved},0,0,${hop},18,1000,${destination},${path},${CIPHERTEXT}`,
  );
const valuesOf = ({ readings }) => readings.map(({ value }) => value);

test.each([
  ['the global key', { settings: { keys: KEY } }],
  ['an older global key', { settings: { keys: [OTHER, KEY] } }],
  [
    'its own key',
    { secrets: { key: '6b656570206d65207365637265742121' }, settings: { keys: OTHER } },
  ],
  ['its next key', { secrets: { key: OTHER, nextKey: KEY } }],
  ['its previous key', { secrets: { key: OTHER, previousKey: KEY } }],
])("the standard's example opens with %s", (_, options) => {
  const result = feed([example()], options);
  expect(valuesOf(result)).toEqual([804, 630]);
  expect(propertyOf(result.decoded[0], 'link')).toMatchObject({ authentic: true, emid: 850 });
});

test('repeaters do not break the tag, and the flag may be printed as 1', () => {
  const repeated = example({ hop: 0, path: '2,11,12', reserved: 1 });
  expect(valuesOf(feed([repeated], { secrets: { key: KEY } }))).toEqual([804, 630]);
});

test.each([
  ['no key', example(), {}, 'alert2.no_key: expected a key for source 1000, found none'],
  ['another key', example(), { settings: { keys: OTHER } }, 'alert2.wrong_key'],
  [
    'the global key, where it has its own',
    example(),
    { settings: { keys: KEY }, secrets: { key: OTHER } },
    'alert2.wrong_key',
  ],
  [
    'a changed destination',
    example({ destination: 1601 }),
    { secrets: { key: KEY } },
    'alert2.wrong_key',
  ],
])('with %s it is published, and yields only a fault', (_, frame, options, error) => {
  const { talk, readings, errors } = feed([frame], options);
  expect(talk.published).toHaveLength(1);
  expect(readings).toEqual([]);
  expect(errors).toEqual([expect.stringContaining(error)]);
});

test('ENC=1 with a clear flag is not parsed until a key or a setting says what it is', () => {
  const mark = line(`M,N,${HEARD},ENC=1`);

  expect(valuesOf(feed([mark, example({ reserved: 0 })], { secrets: { key: KEY } }))).toEqual([
    804, 630,
  ]);
  expect(feed([mark, FORMATS.bare]).errors).toEqual([
    expect.stringContaining('set receiverDecrypts'),
  ]);
  expect(valuesOf(feed([mark, FORMATS.bare], { settings: { receiverDecrypts: true } }))).toEqual([
    1.234,
  ]);
  expect(valuesOf(feed([mark, FORMATS.bare, FORMATS.bare]))).toEqual([1.234]);
});

test('requireEncryption takes only what has been authenticated', () => {
  const options = { settings: { requireEncryption: true } };
  const pdu = tlv('15', '8404 01 01', tlv('8400', '0000 7009 1133'), tlv('8401', STAGE));

  expect(feed([nLine(STAGE)], options).errors).toEqual([
    'alert2.not_encrypted: expected an encrypted PDU, found plain text',
  ]);
  expect(valuesOf(feed([binary('AL22b', tlv('10', pdu))], options))).toEqual([1.234]);
});

test('a passphrase gives the key of 3.5.4', () => {
  expect(keyOf('passphrase:this is my passphrase')).toEqual(
    bytes('5357CE178733552B1176D4306EC2B15D'),
  );
});

test('a malformed key is refused, and not repeated', () => {
  const { error } = alert2.settings.safeParse({ keys: 'text:too short' });
  expect(error.message).toContain('expected 32 hex digits');
  expect(error.message).not.toContain('too short');
});
