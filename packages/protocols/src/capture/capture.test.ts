import { expect, test } from 'vitest';
import { FORMATS } from '../alert2/frames.fixture.ts';
import { alert2 } from '../alert2/index.ts';
import { hex as hexOf, profileOf } from '../recording.fixture.ts';
import { asciiReport, report } from '../sl651/frames.fixture.ts';
import { sl651 } from '../sl651/index.ts';
import { Capture } from './capture.ts';

const frame = report('39 23 00012345');
const hex = hexOf(frame);
const pairs = hex.match(/../g);

/** Gives the input in pieces of this size. */
function read(input, pieceSize = 7, protocol = sl651, kind = undefined) {
  const found = { messages: [], problems: [] };
  const profile = profileOf(protocol);
  const capture = new Capture(
    protocol,
    {
      settings: profile.settings,
      admit: () => profile,
      publish: ({ bytes }) => found.messages.push(hexOf(bytes)),
      reject: (fault, _, place) => found.problems.push(`${place}: ${fault.message}`),
      count: () => {},
    },
    0,
    kind,
  );
  const bytes = Buffer.from(input);
  for (let at = 0; at < bytes.length; at += pieceSize)
    capture.push(bytes.subarray(at, at + pieceSize));
  capture.end();
  return found;
}

test.each([
  ['lower case', hex.toLowerCase()],
  ['spaces and CRLF', `\r\n${pairs.join(' ')} \r\n\r\n`],
  ['one 0x', `0x${hex}`],
  ['a C array', `{${pairs.map((pair) => `0x${pair}`).join(', ')}};`],
  ['escapes', `b'${pairs.map((pair) => `\\x${pair}`).join('')}'`],
  ['colons', pairs.join(':')],
  ['dashes', pairs.join('-')],
  ['a byte-order mark and a comment', `\ufeff# from the field\n${hex}\n`],
  ['UTF-16', Buffer.from(`\ufeff${hex}\r\n`, 'utf16le')],
  ['a time before it', `2026-07-01 08:00:10 ${pairs.join(' ')}`],
  [
    'a log prefix that ends in a length',
    `[08:00:10.123] RX 10.0.0.7:4001 len 43 ${pairs.join(' ')}`,
  ],
  ['a label with no space', `收到数据:${hex}`],
  ['a note after it', `${hex} // stage 12.345`],
  ['a field of JSON', `{"id": 12, "data": "${hex}"}`],
  ['the bytes themselves', frame],
])('a frame with %s is found', (_, input) => {
  expect(read(input)).toEqual({ messages: [hex], problems: [] });
});

test('two frames on a line are both found', () => {
  expect(read(`${hex} then ${hex}${hex}`).messages).toHaveLength(3);
});

test('a capture in ASCII encoding is not taken for hex', () => {
  expect(read(asciiReport('Z 1.5')).messages).toHaveLength(1);
});

test.each([
  [hex.slice(0, -1), 'line 2: input.hex: expected pairs of hex digits, found an odd number'],
  [pairs.with(20, 'O1').join(' '), 'line 2: input.hex: expected hex digits, found "O"'],
  [`RX ${hex.slice(0, -2)}`, 'line 2: sl651.incomplete: expected a frame of 46 bytes, found 45'],
])('a bad line gets its number and reason', (line, problem) => {
  expect(read(`${hex}\r\n${line}\r\n${hex}`, 1)).toEqual({
    messages: [hex, hex],
    problems: [problem],
  });
});

test('junk in raw input gets its place', () => {
  expect(read(Buffer.concat([frame, Buffer.of(0, 1), frame])).problems).toEqual([
    'byte 46: sl651.junk: expected the start of a frame, found 2 other bytes',
  ]);
});

const wide = (text: string) => Buffer.from(text, 'utf16le');

test.each([
  ['UTF-16', wide(`\ufeff${FORMATS.bare}`), undefined],
  ['UTF-16, said to be raw', wide(`\ufeff${FORMATS.bare}`), 'raw'],
  ['big-endian UTF-16', wide(`\ufeff${FORMATS.bare}`).swap16(), undefined],
  ['UTF-16 with no mark', wide(`${FORMATS.bare}`), undefined],
])("a receiver's log is read in %s", (_, input, kind) => {
  for (const pieceSize of [1, 7, 1000]) {
    expect(read(input, pieceSize, alert2, kind)).toEqual({
      messages: [hexOf(FORMATS.bare)],
      problems: [],
    });
  }
});

test('junk that looks like the mark of UTF-16 does not cost the frame behind it', () => {
  expect(read(Buffer.concat([Buffer.of(0xff, 0xfe), frame])).messages).toEqual([hex]);
});
