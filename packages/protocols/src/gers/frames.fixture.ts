// Frames composed from the standard's tables. Nothing here uses the product's encoder.
import { ascii, lengthOf, sealed, withSum } from '../meters/frames.fixture.ts';
import { bytes } from '../recording.fixture.ts';

export const IMEI = '861234567890123';
export const KEY = 'k3y-of-sixteen-b';

export const item = (tag: string, value: string, order = 'little') =>
  `${tag} ${lengthOf(value, order)} ${value}`;

/** Table 1. By default RSRP is -95.5 dBm, SNR 7.5 dB, the coverage level 1 and CSQ 17. */
export function uplink(
  func: string,
  items: string,
  { order = 'little', key = '', cipher = 'sm4', mid = '0000', radio = '45FC 4B00 01 11' } = {},
) {
  const plain = `${lengthOf(items, order)} ${items}`;
  const data = key ? sealed(cipher, key, plain) : plain;
  const flag = key ? '01' : '00';
  return withSum(
    bytes(`68 ${ascii(IMEI)} ${func} ${radio} ${flag} ${lengthOf(data, order)} ${data} ${mid}`),
  );
}

/** Table A.5, at midnight before 1 July 2026: 1234.567 m3 forward and 0.067 back. */
export const SNAPSHOT = [
  '00 44D61200',
  '01 87D61200',
  '02 43000000',
  '03 260701000000',
  '04 E204',
  '05 260630193500',
  '06 6501',
  '07 01',
  '08 1200',
  '09 2C0100000000',
].join(' ');

export const INTERVALS = item('05', '00 260630000000 01 1E 02 03 03 0C00 FDFF 0000');
export const DENSE = item('06', '00 260630020000 01 05 02 02 03 0700 0100 0900 0000');
export const ALARMS = item(
  '04',
  `00 00 01 01 02 00 03 01 260630190500 8C0F 04 00 ${'00'.repeat(8)}`,
);

export const report = (options = {}) =>
  uplink('02', `${item('02', SNAPSHOT)} ${INTERVALS} ${DENSE} ${ALARMS}`, options);

/** Table 3, with the ids past 09 in either radix. */
export function parameters(radix: 16 | 10, options = {}) {
  const id = (printed: number) => printed.toString(radix === 16 ? 10 : 16).padStart(2, '0');
  const identity = `00 ${ascii('460041234567890')} 01 20260000123456 02 260701080009 03 6D01 04 0C`;
  const values = [
    '00 350C0000 01 1E 02 28000000 03 1E 04 000A',
    `05 ${ascii('127.0.0.1:5701'.padEnd(32, '\0'))} 06 ${ascii('nbiot'.padEnd(32, '\0'))}`,
    '07 260101000000 260101080000 0A 08 18 09 02',
    `${id(10)} 2C01 ${id(11)} 02 ${id(12)} 01 ${id(13)} 02 ${id(14)} 1E ${id(15)} 05`,
    `${id(16)} ${ascii(KEY)}`,
  ];
  return uplink('53', `${item('01', identity)} ${item('03', values.join(' '))}`, options);
}
