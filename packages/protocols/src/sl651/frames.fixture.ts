// Frames composed from the standard's tables. Nothing here uses the product's encoder or CRC.
import { bytes, decodeFrames } from '../recording.fixture.ts';
import { sl651 } from './index.ts';

export const STATION = '0012345678';

/** H.3.2, a bit at a time. */
export function plainCrc(data: Uint8Array) {
  let crc = 0xffff;
  for (const byte of data) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >> 1) ^ 0xa001 : crc >> 1;
  }
  return crc;
}

const digits = (value: number, count: number) =>
  value.toString(16).toUpperCase().padStart(count, '0');

export function withCrc(checked: Buffer) {
  const crc = digits(plainCrc(checked), 4);
  return Buffer.concat([checked, checked[0] === 0x01 ? Buffer.from(crc) : bytes(crc)]);
}

/** Tables 20 and 22. `packet` is six digits: the total, then the index. */
export function uplink(
  func: string,
  body: string,
  { centre = '01', station = STATION, password = '1234', packet = '', end = '03' } = {},
) {
  const length = digits(bytes(packet + body).length, 4);
  return withCrc(
    bytes(
      `7E7E ${centre} ${station} ${password} ${func} ${length} ${packet ? '16' : '02'} ${packet} ${body} ${end}`,
    ),
  );
}

/** Tables 16 and 18. */
export function asciiUplink(func: string, body: string, { packet = '', end = '\x03' } = {}) {
  const length = digits(packet.length + body.length, 4);
  const text = `\x0101${STATION}1234${func}${length}${packet ? '\x16' : '\x02'}${packet}${body}${end}`;
  return withCrc(Buffer.from(text, 'latin1'));
}

/** Table 32. By default it is sent at 08:00:05 Beijing time on 1 July 2026, about 08:00. */
export function report(
  elements: string,
  { func = '32', sent = '260701080005', time = '2607010800', serial = '0007', ...header } = {},
) {
  return uplink(
    func,
    `${serial} ${sent} F1F1 ${header.station ?? STATION} 48 F0F0 ${time} ${elements}`,
    header,
  );
}

export function asciiReport(elements: string, { func = '32', time = '2607010800' } = {}) {
  return asciiUplink(func, `0007260701080005ST ${STATION} H TT ${time} ${elements} `);
}

/** Tables 51 to 86. */
export const reply = (func: string, data: string, header = {}) =>
  uplink(func, `0007 260701080005 F1F1 ${STATION} ${data}`, header);

export const manualEntry = (text: string | Buffer) =>
  uplink('35', `0007 260701080005 F2F2 ${Buffer.from(text).toString('hex')}`);

export const read = (frame: Buffer | Buffer[], options = {}) =>
  decodeFrames(sl651, [frame].flat(), options);

/** Each reading as [code, time, value], with its flags after them if it has any. */
export const rows = (frame: Buffer, options = {}) =>
  read(frame, options).readings.map(({ code, time, value, flags }) => [
    code,
    time,
    value,
    ...flags,
  ]);
