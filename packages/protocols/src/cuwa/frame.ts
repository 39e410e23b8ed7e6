import type { Micros } from '@thalweg/schemas';
import { hexOf, toHex } from '../bytes/hex.ts';
import type { Fault } from '../fault.ts';
import {
  checkSummedFrame,
  closeSummedFrame,
  MeterReader,
  MeterWriter,
  START,
} from '../meters/wire.ts';
import type { TimeZone } from '../time-zone.ts';

/** Table A.1, from the meter. The platform's codes have `DOWNLINK` set, whoever starts. */
export const Func = {
  register: 0x01,
  report: 0x02,
  set: 0x03,
  query: 0x04,
  history: 0x05,
  passThrough: 0x06,
} as const;
export const DOWNLINK = 0x80;

/** Table 5-1, 结果码. */
export const Result = { ok: 0, notRegistered: 1, badCheck: 2, keyExpired: 3 } as const;

/** Table 5-1, 加密方式, by code. */
export const CIPHERS = ['none', 'aes-128', 'sm2', 'sm4'] as const;

/** In the sequence number: no frame follows this one. */
const LAST = 0x8000;
export const DATA_AT = 28;
/** Result, sum and 16. */
const TRAILER_BYTES = 3;

/** Table 5-1. Both directions have the same frame. */
export interface Frame {
  station: string;
  version: number;
  /** NaN if it is no time, as in a meter whose clock was never set. */
  time: Micros;
  function: number;
  /** 15 bits. */
  sequence: number;
  isLast: boolean;
  cipher: number;
  keyVersion: number;
  compression: number;
  applicationMode: number;
  /** The data field as it travels. */
  data: Buffer;
  result: number;
}

export function stationOf(bytes: Buffer, start = 0): string | undefined {
  const digits = toHex(bytes.subarray(start + 1, start + 9));
  return /^\d{16}$/.test(digits) ? digits : undefined;
}

export function frameSizeAt(bytes: Buffer, start: number): number {
  if (bytes[start] !== START) return 0;
  if (start + DATA_AT > bytes.length) return DATA_AT;
  if (stationOf(bytes, start) === undefined) return 0;
  return DATA_AT + bytes.readUInt16BE(start + DATA_AT - 2) + TRAILER_BYTES;
}

export function checkFrame(bytes: Buffer, start: number, size: number): Fault | undefined {
  return checkSummedFrame('cuwa', bytes, start, size);
}

export function readFrame(bytes: Buffer, zone: TimeZone): Frame {
  const reader = new MeterReader('cuwa', 'big', bytes);
  reader.named('start', reader.hex(1));
  const station = reader.named('identifier', reader.hex(8));
  const version = reader.named('protocol version', reader.u8());
  const time = reader.namedTime('time', reader.clockOrNaN(zone));
  const func = reader.u8();
  reader.named('function', hexOf(func, 2));
  const sequence = reader.u16();
  reader.named('sequence', sequence & ~LAST);

  const cipher = reader.named('cipher', reader.u8());
  const keyVersion = reader.named('key version', reader.u16());
  const compression = reader.named('compression', reader.u8());
  const applicationMode = reader.named('application mode', reader.u8());
  reader.named('reserved', reader.hex(2));
  const data = reader.named('data', reader.take(reader.named('data length', reader.u16())));
  const result = reader.named('result', reader.u8());
  reader.named('checksum', reader.hex(1));
  reader.named('end', reader.hex(1));

  return {
    station,
    version,
    time,
    function: func,
    sequence: sequence & ~LAST,
    isLast: sequence >= LAST,
    cipher,
    keyVersion,
    compression,
    applicationMode,
    data,
    result,
  };
}

export function buildFrame(frame: Frame, zone: TimeZone): Buffer {
  const writer = new MeterWriter('big').u8(START).hex(frame.station).u8(frame.version);
  writer.clock(frame.time, zone).u8(frame.function);
  writer.uint(2, frame.sequence | (frame.isLast ? LAST : 0));
  writer.u8(frame.cipher).uint(2, frame.keyVersion).u8(frame.compression);
  writer.u8(frame.applicationMode).uint(2, 0);
  writer.uint(2, frame.data.length).bytes(frame.data).u8(frame.result);
  return closeSummedFrame(writer.toBytes());
}
