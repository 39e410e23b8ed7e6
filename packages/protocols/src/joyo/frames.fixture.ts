// Frames composed from the document's tables. Nothing here uses the product's encoders.
import { bytes } from '../recording.fixture.ts';

export const STATION = '3201-00258';

/** The same frame with its sum made right. */
export function repair(frame: Buffer) {
  const body = frame.subarray(frame[3] === 0x68 ? 4 : 6, -2);
  const sum = body.reduce((a, b) => a + b, 0) % 256;
  return Buffer.concat([frame.subarray(0, -2), Buffer.of(sum, 0x16)]);
}

/** `unit` is AFN, SEQ, Fn and the data. */
export function uplink(
  control: string,
  unit: string,
  { repeated = false, address = '0132 0201' } = {},
) {
  const body = bytes(`${control} ${address} 00 ${unit}`);
  const word = Buffer.alloc(2);
  word.writeUInt16LE(body.length * 4 + 3);
  const lengths = repeated ? [word, word] : [word];
  return repair(
    Buffer.concat([Buffer.of(0x68), ...lengths, Buffer.of(0x68), body, Buffer.alloc(2)]),
  );
}

/** 1,782,864,000 s is 2026-07-01T00:00:00Z. */
export const epoch = (secondsAfterMidnight = 0) => {
  const field = Buffer.alloc(4);
  field.writeUInt32LE(1_782_864_000 + secondsAfterMidnight);
  return field.toString('hex');
};

/** Flow 1.5, total 70000 + 0.3, inputs 1 and 3, and -5 for the temperature. */
export const terminalRecord = (time = epoch(), inputs = '05') =>
  `${time} 0000C03F 70110100 9A99993E 0A00 1400 1E00 FFFF ${inputs} 7101 17 FBFF 6202`;

export const meterRecord = (time = epoch(), forward = '15CD5B07', alarm = '00') =>
  `${time} ${forward} 07000000 ${alarm} 4001 6801 12`;

export const LOGIN = uplink('C9', '02 70 01');
