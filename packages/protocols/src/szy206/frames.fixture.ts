import { bytes, decodeFrames, hex } from '../recording.fixture.ts';
import { szy206 } from './index.ts';

/** Station 1 of region 320102. */
export const STATION = '3201020100';
/** No alarm; compatible mode, pump stopped, door shut. */
export const WORDS = '0000 3000';
/** 08:00:00 on the 1st, and on 1 July 2026, which is ten seconds before the tests' present. */
export const STAMP = '00 00 08 01 00';
export const STAMP_2021 = '00 00 08 01 07 26 00';

export const V2012 = { settings: { profile: 'szy206-2012' } };
export const V2016 = { settings: { profile: 'szy206-2016' } };
export const V2021 = { settings: { profile: 'slt427-2021' } };

/** Bit by bit, as notes 3.12 describe it. It shares nothing with the product's table. */
function checkByte(checked: Buffer) {
  let crc = 0;
  for (const byte of checked) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = crc & 0x80 ? ((crc << 1) ^ 0xe5) & 0xff : crc << 1;
  }
  return crc;
}

/** A frame around the bytes from C to the end of the data. */
export function frame(inner: string, length?: number) {
  const checked = bytes(inner);
  return Buffer.of(0x68, length ?? checked.length, 0x68, ...checked, checkByte(checked), 0x16);
}

export const repair = (whole: Buffer) => frame(hex(whole.subarray(3, -2)), whole[1]);

/** What lies between the opening and the checksum of each frame. */
export const inner = (frames: Buffer[]) => frames.map((whole) => hex(whole.subarray(3, -2)));
export const packed = (text: string) => hex(bytes(text));

export function report(type: string, values: string, { words = WORDS, stamp = STAMP } = {}) {
  return frame(`B${type} ${STATION} C0 ${values} ${words} ${stamp}`);
}

export const report2021 = (type: string, values: string, words = WORDS) =>
  report(type, values, { words, stamp: STAMP_2021 });

export const reply = (afn: string, data = '', type = '0') =>
  frame(`B${type} ${STATION} ${afn} ${data}`);

export const part = (left: string, afn: string, data: string, type = '0') =>
  frame(`F${type} ${left} ${STATION} ${afn} ${data}`);

export const LOGIN = reply('02', 'F0');

export const read = (message: Buffer, options = {}) => decodeFrames(szy206, [message], options);

/** Each reading as its code, quantity, value and flags. */
export function rows(message: Buffer, options = {}) {
  const { readings, error } = read(message, options);
  if (error) throw new Error(error);
  return readings.map(({ code, quantity, value, flags }) => [code, quantity, value, ...flags]);
}
