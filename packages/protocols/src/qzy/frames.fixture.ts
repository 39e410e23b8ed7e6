// Frames composed from the standard's tables. Nothing here uses the product's encoders.
import { createHash } from 'node:crypto';
import { crc16Modbus } from '../bytes/crc.ts';
import { ascii, lengthOf, sealed } from '../meters/frames.fixture.ts';
import { bytes, hex } from '../recording.fixture.ts';

export const METER = '255142403350004278';
export const KEY = '2B7E151628AED2A6ABF7158809CF4F3C';
export const WITH_KEY = { secrets: { key: KEY } };

export function mac(covered: string, key = KEY) {
  const hash = createHash('sha256').update(bytes(covered)).digest('hex');
  return sealed('aes-128', bytes(key), hash).slice(0, 8);
}

export function repairCrc(frame: Buffer) {
  const whole = Buffer.from(frame);
  whole.writeUInt16LE(crc16Modbus(whole, 0, whole.length - 3), whole.length - 3);
  return whole;
}

export function frameOf(func: string, data: string, options = {}) {
  const { marks = '80 00', address = METER, id = '26070100000001', order = 'little' } = options;
  const rest = `${func} ${marks} ${address} ${id} ${lengthOf(data, order)} ${data} 0000 16`;
  return repairCrc(bytes(`68 ${lengthOf(`680000${rest}`, order)} ${rest}`));
}

export function uplink(
  func: string,
  content: string,
  { key = KEY, version = '00', ...options } = {},
) {
  return frameOf(func, `${content} ${version} ${mac(content, key)}`, options);
}

/** The meter's reply to a frame that the centre has sent. */
export function replyTo(request: Buffer, content: string, options = {}) {
  const id = hex(request.subarray(16, 23));
  return uplink(hex(request.subarray(3, 5)), content, { marks: '80 01', id, ...options });
}

export const functionOf = (frame: Buffer) => hex(frame.subarray(3, 5));
/** What follows the meter's number in a plain request. */
export const contentOf = (frame: Buffer) => hex(frame.subarray(34, -8));
export const tight = (spaced: string) => spaced.replace(/\s/g, '');

export const ZERO = '000000000000';
export const NO_CREDIT = `${ZERO} 0000 ${ZERO} 00000000 ${ZERO} ${ZERO}`;
/** 3.61 V at 87.5 %, and no backup battery. */
export const BATTERIES = '033D 5732 FFFF FFFF';
/** -5.25 degrees, 101.325 kPa, two factors, 430.12 m/s, on outside power. */
export const CORRECTION = '01000519 00650145 00002706 00002AF8 A804 01';
/** 0.01 m3 in the first hour, 0.02 in the second, and so on. */
export const HOURS = Array.from({ length: 24 }, (_, hour) =>
  (100 * (hour + 1)).toString(16).padStart(12, '0'),
).join('');

/** 5041 or 5042 at 08:00:05 on the meter's clock, with a register of 1234.5678. */
export function reportContent({
  clock = '20260701 080005',
  valve = '01',
  billing = '00',
  totals = '000004D2162E 000004D11388',
  credit = NO_CREDIT,
  correction = '',
  hours = '',
  status = ZERO,
  last = '01',
  events = [],
} = {}) {
  const radio = `23 FFFB 01 0A0B0C0D 0102 0E66 0861234567890123 ${ascii('898604A1192170012345')}`;
  const modes = `${valve} 01 ${billing} ${hours ? '01' : '00'}`;
  const count = events.length.toString(16).padStart(2, '0');
  return [
    `${METER} ${clock} ${modes} ${radio} 0003 12 20260101 20260201`,
    `${totals} 000000FA ${credit} ${correction} ${BATTERIES} ${hours}`,
    `${status} ${last} ${count} ${events.join('')}`,
  ].join(' ');
}

export function report({ frame = {}, ...fields } = {}) {
  return uplink(fields.correction ? '5042' : '5041', reportContent(fields), frame);
}

export const REGISTRATION = uplink('5001', `${METER} 898604A1192170012345`);

export function historyContent(
  records: string[],
  { last = '01', number = '0001', hours = '00' } = {},
) {
  return `${METER} 01 00 ${hours} ${ZERO} ${last} ${number} 0${records.length} ${records.join('')} 00`;
}
