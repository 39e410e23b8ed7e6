import { bytes, converse, decodeFrames, decodeReceived, hex } from '../recording.fixture.ts';
import { alert2 } from './index.ts';

/** The tests' clock stands at 00:00:10 on this day, and the receiver's two seconds before. */
export const HEARD = '2026,07,01,00,00,08.250000';

export const line = (text: string) => Buffer.from(`${text}\r\n`, 'latin1');

/** An N line from source 4403 with this payload, through no repeater unless a path is given. */
export function nLine(
  payload: string,
  { heard = HEARD, port = 0, source = 4403, path = [], reserved = 0 } = {},
) {
  const pairs = hex(bytes(payload)).match(/../g) ?? [];
  const header = [0, 0, 0, 1, 0, port, reserved, 0, 0, 7, pairs.length, source, path.length];
  return line(['N', heard, ...header, ...path, ...pairs].join());
}

/** An element with a length of one byte, in hex. */
export const tlv = (type: string, ...values: string[]) => {
  const value = bytes(values.join(''));
  return `${type}${hex(Buffer.from([value.length]))}${hex(value)}`;
};

export const binary = (prefix: string, ...elements: string[]) =>
  bytes(tlv(hex(Buffer.from(prefix)), ...elements));

/** Stage 1.234 m in a report of type 4, stamped 00:00:05. */
export const STAGE = '74 0005 04 04 40 0004D2';
const HEADER = '0200 6009 1133 01 0CE7';
const PDU = [tlv('8400', HEADER), tlv('8401', STAGE)];
const N = `N,${HEARD},0,0,0,1,0,0,0,0,0,6,9,4403,1,3303,74,00,05,04,04,40,00,04,D2`;
const IDENTITY = '750101 76021F40 7703414243';

/** That report from 4403 through repeater 3303, as receiver 8000 prints it in each format. */
export const FORMATS = {
  bare: line(N),
  prefixed: line(`ALERT2A,1,8000,ABC,${N}`),
  binary: binary('ALERT2', IDENTITY, tlv('14', ...PDU, '8402 04 6A445888')),
  binaryWithB: binary('ALERT2B', IDENTITY, tlv('14', ...PDU, '8402 04 6A445888')),
  api2Binary: binary(
    'AL22b',
    tlv(
      '10',
      '7703414243 7D06019F1AF9D43A 7F0100 18021F40',
      tlv('14', '8452 01 18 8450 02 0003'),
      tlv('15', ...PDU),
    ),
  ),
  api2Csv: line(
    'AL22a,2026-07-01 00:00:08.250,0,ABC,8000,MANT,0,0,0,1,0,0,0,0,6,4403,,,1,3303,9,74:00:05:04:04:40:00:04:D2,0,,0',
  ),
};

/** The radio frame of the same report, with two symbols corrected. */
export const P_LINE = line(
  `P,0,${HEARD},18,24,00,12,02,00,60,09,11,33,01,0C,E7,74,00,05,04,04,40,00,04,D2,55,55,55,55,2,679`,
);

export const decodePdu = (payload: string, { line = {}, ...options } = {}) =>
  decodeFrames(alert2, [nLine(payload, line)], options);

/** Code, quantity, time of day and value of each reading. */
export const brief = ({ readings }) =>
  readings.map(({ code, quantity, time, value }) => [code, quantity, time.slice(11, -1), value]);

export const propertyOf = ({ event }, name: string) =>
  JSON.parse(event.properties.find((property) => property.name === name).value);

/** Takes a stream through framer, link and decoder. */
export function feed(stream: Buffer[], options = {}) {
  const talk = converse(alert2, options)
    .push(...stream)
    .end();
  const decoded = talk.published.map((message) => decodeReceived(alert2, message, options));
  return {
    talk,
    decoded,
    readings: decoded.flatMap(({ readings }) => readings),
    errors: [...talk.rejected, ...decoded].flatMap(({ error }) => error ?? []),
  };
}
