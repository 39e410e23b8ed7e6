// Frames composed from the document's tables. Nothing here uses the product's encoders.
import { crc16Xmodem } from '../bytes/xmodem.ts';
import { ascii, lengthOf } from '../meters/frames.fixture.ts';
import { bytes, hex } from '../recording.fixture.ts';

export const METER = '202507001234';

export function repairCrc(frame: Buffer) {
  const whole = Buffer.from(frame);
  whole.writeUInt16LE(crc16Xmodem(whole, 0, whole.length - 3), whole.length - 3);
  return whole;
}

const reversed = (digits: string) => hex(bytes(digits).reverse());

export function uplink(
  control: string,
  id: string,
  data: string,
  { address = METER, version = '1E', mid = '07' } = {},
) {
  const length = lengthOf(data + '00'.repeat(18), 'little');
  return repairCrc(
    bytes(
      `68 ${reversed(address)} 00 ${version} ${control} ${length} ${reversed(id)} ${mid} ${data} 0000 16`,
    ),
  );
}

/** A downlink as control, data id and data. */
export const partsOf = (frame: Buffer) =>
  [
    hex(frame.subarray(9, 10)),
    hex(Buffer.from(frame.subarray(12, 14)).reverse()),
    hex(frame.subarray(15, -3)),
  ]
    .join(' ')
    .trim();

export const REGISTRATION = uplink(
  '81',
  'C001',
  `0501 ${ascii('LXSY-15').padEnd(32, '0')} 01191020 09 40 ${ascii('861234567890123')} ${ascii('460041234567890')}`,
);

/** What V1.01, V1.1 and V2.5 add: 30 min; 0.285 MPa and 18.5 degrees; 1.5 m3 of credit. */
export const ADDITIONS = ['1E00', '1D01 B900', '01 00 5E01 DC050000 E8030000'];

/** 5.4 at 08:00:05 on the meter's clock: 1000.000 m3 forward and 0.012 m3 in reverse. */
export function reportData({
  reason = '01',
  clock = '260701 03 080005',
  totals = '34420F00 40420F00 0C000000',
  month = '2607010000',
  firstDay = '2606270000',
  status = '0000 0000 2501',
  additions = ADDITIONS.join(''),
} = {}) {
  const days = ['703A0F00', '643C0F00', '583E0F00', '4C400F00', 'DC410F00'].map(
    (litres) => `${litres} 0C000000`,
  );
  return [
    `${reason} ${clock} ${totals} 88FFFFFF ${month} DC410F00 0C000000 ${firstDay} ${days.join('')}`,
    `6B01 7CFC F1FF 0D0C0B0A 01 11 ${status} 0200 09 ${additions}`,
  ].join(' ');
}

export function report({ frame = {}, ...fields } = {}) {
  return uplink('81', 'C003', reportData(fields), frame);
}

/** A reply to a read, with no error. */
export const reply = (id, data) => uplink('82', id, `0000 ${data}`);

/** Three freezes, of which the last is erased memory. */
export const RECORDS = 'E8030000 00000000 D0070000 00000000 FFFFFFFF FFFFFFFF';
/** Two entries of 5.21. */
export const LOG =
  '02 0100 00 0D04 0000000000000000 260630120000 0200 05 0682 E803000000000000 260629080000';
/** Items 1 to 21 of 5.19. */
export const BOARD = `01 100E 100E 01 01 00 01 01 00000000 02 100E ${'31'.repeat(50)} 14 ${'30'.repeat(16)} 01 01 00 00 00`;
