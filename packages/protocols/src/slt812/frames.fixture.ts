// Frames composed from the standard's tables. Nothing here uses the product's encoder or CRCs.
import { bytes, decodeFrames, hex } from '../recording.fixture.ts';
import { STATION } from '../sl651/frames.fixture.ts';
import { slt812 } from './index.ts';

/** A CRC that shifts left, a bit at a time. */
function forwardCrc(data: Uint8Array, bits: number, polynomial: number, start: number) {
  let crc = start;
  for (const byte of data) {
    crc ^= byte << (bits - 8);
    for (let bit = 0; bit < 8; bit++) {
      crc = ((crc << 1) ^ (crc >> (bits - 1) ? polynomial : 0)) & (2 ** bits - 1);
    }
  }
  return crc;
}

/** A frame of format I in HEX/BCD, with the forward CRC in the place of its own. */
export function withForwardCrc(frame: Buffer) {
  const copy = Buffer.from(frame);
  copy.writeUInt16BE(forwardCrc(frame.subarray(0, -2), 16, 0x8005, 0xffff), frame.length - 2);
  return copy;
}

/** Table 22, around all from C to Tp. */
export function framed(userData: string) {
  const checked = bytes(userData);
  return Buffer.of(0x68, checked.length, 0x68, ...checked, forwardCrc(checked, 8, 0xe5, 0), 0x16);
}

/** The station 0012345678 with the password 1234, both low byte first. `control` may have DIVS. */
export const format2 = (control: string, func: string, body: string) =>
  framed(`${control} 7856341200 ${func} ${body} 3412 00`);

export const repairFormat2 = (frame: Buffer) => framed(hex(frame.subarray(3, -2)));

/** Table 13, sent at 08:00:05 on 1 July 2026 by a dam-safety station. */
export const HEAD = `0007 260701080005 F1F1 ${STATION} 42 F0F0 2607010800`;

export const read = (frames: Buffer | Buffer[], options = {}) =>
  decodeFrames(slt812, [frames].flat(), options);
