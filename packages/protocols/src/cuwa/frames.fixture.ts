// Frames composed from the standard's tables. Nothing here uses the product's encoder.
import { ascii, lengthOf, sealed, withSum } from '../meters/frames.fixture.ts';
import { bytes } from '../recording.fixture.ts';

export const ID = '2026000012345678';
export const KEY = 'k3y-of-sixteen-b';

export const item = (tag: string, ...values: string[]) =>
  `${tag} ${lengthOf(values.join(''))} ${values.join(' ')} `;

export const field = (items: string) => `${lengthOf(items)} ${items}`;

/** Table 5-1, with its data field as given. By default it is frozen at midnight before 1 July. */
export function rawFrame(
  func: string,
  data: string,
  {
    time = '260701000000',
    sequence = '8007',
    cipher = '00',
    version = '0001',
    gzip = '00',
    result = '00',
  } = {},
) {
  const header = `68 ${ID} 01 ${time} ${func} ${sequence} ${cipher} ${version} ${gzip} 00 0000`;
  return withSum(bytes(`${header} ${lengthOf(data)} ${data} ${result}`));
}

/** With a key, it is in AES unless `cipher` is 03. */
export function frame(func: string, items: string, { key = '', ...header } = {}) {
  if (!key) return rawFrame(func, field(items), header);
  const data = sealed(header.cipher === '03' ? 'sm4' : 'aes-128', key, field(items));
  return rawFrame(func, data, { cipher: '01', ...header });
}

export const IDENTITY = item(
  '01',
  item('01', ascii('88.118.1/W0042'.padEnd(64, '\0'))),
  item('02', '0460041234567890'),
  item('03', '0861234567890123'),
  item('04', '0203'),
  item('05', '010A1F'),
);

export const STATUS = item(
  '03',
  item('01', '260101120000') + item('02', '00B5') + item('03', '11') + item('04', 'FFA1'),
  item('05', 'FFFD') + item('06', '01') + item('07', '0001E240') + item('08', '0065'),
  item('09', '000000C8') + item('0A', '000000C6') + item('0B', '0A000007') + item('0C', '0165'),
  item('0D', '01F4') + item('0E', '014A') + item('0F', '0012') + item('10', '7477'),
  item('11', '68BF') + item('12', '42E48000 41F40000') + item('13', ascii('W0042')),
  item('14', '02') + item('15', '01C2') + item('16', '0A000001') + item('17', 'FFFFFF00'),
  item('18', 'A001'),
);

/** Row 01 of table A.8: by default from 22:00, by the hour, in litres. */
export const descriptor = ({
  start = '260630220000',
  unit = '00',
  scale = '03',
  interval = '003C',
} = {}) => item('01', start, unit, scale, interval, '0002');

export const METER_DATA = item(
  '06',
  descriptor(),
  item('02', '0012D644') + item('03', '000C FFFD') + item('04', '0012D687'),
  item('05', '000C 0000') + item('06', '00000043') + item('07', '0000 0003'),
  item('08', '00000002 00000000') + item('09', '71B1') + item('0A', '0000012C 00000131'),
  item('0B', '07') + item('0C', '3E99999A') + item('0D', '3F400000'),
);

export const CHANNELS = item(
  '07',
  '01 260630235800 02 01F4 02',
  '01 03 000003E8 000003E9',
  '02 00 01 00',
  '03 01 3FC00000 7FC00000',
  '04 00 8001 0000',
  '05 00 80000001 00000000',
);

export const ALARMS = item(
  '0C',
  item('01', '2606301905070250'),
  item('05', '0000'),
  item('07', '0101'),
);

/** Table A.16, of a whole dial in JPEG. `part` has its top bit set in the last. */
export const picturePart = (total: string, part: string, content: string, time = '260701000000') =>
  item('40', time, '02', total, part, lengthOf(content), content);

export const report = (options = {}) => frame('02', STATUS + METER_DATA, options);
export const registration = (options = {}) => frame('01', IDENTITY, options);
