import { ByteReader } from '../bytes/reader.ts';
import { Fault } from '../fault.ts';

/** MANT 2.2.6. The configuration port is printed as 0x80, which four bits cannot hold. */
export const Port = { selfReporting: 0, concentration: 1, configuration: 8 } as const;

/** MANT 2.2.2. */
export const Service = { bestEffort: 0, reliable: 1 } as const;

export const FIXED_HEADER_BYTES = 6;

/** MANT figure 2-2. */
export interface MantHeader {
  version: number;
  service: number;
  wantsStamp: boolean;
  port: number;
  isEncrypted: boolean;
  reserved: number;
  isAcknowledgement: boolean;
  hasAddedHeader: boolean;
  hopLimit: number;
  source: number;
  destination: number | undefined;
  /** Of a reliable datagram. */
  pduId: number | undefined;
  /** The repeaters, in the order of passing. Undefined if the source did not ask for them. */
  path: number[] | undefined;
}

export interface Mant extends MantHeader {
  payload: Buffer;
}

/** Reads a header, and gives the length of the payload that it announces. */
export function readHeader(reader: ByteReader): { header: MantHeader; length: number } {
  const services = reader.named('version and services', reader.u8());
  const routing = reader.named('port and flags', reader.u8());
  const extent = reader.named('hop limit and length', reader.u16());
  const service = (services >> 3) & 7;

  const header = {
    version: services >> 6,
    service,
    wantsStamp: (services & 4) !== 0,
    port: routing >> 4,
    isEncrypted: (routing & 8) !== 0,
    reserved: (routing >> 1) & 3,
    isAcknowledgement: (routing & 1) !== 0,
    hasAddedHeader: extent >> 15 === 1,
    hopLimit: (extent >> 12) & 7,
    source: reader.named('source', reader.u16()),
    destination: services & 1 ? reader.named('destination', reader.u16()) : undefined,
    // 2.2.15 says protocol 2, but 2.2.2 and 3.3 define only protocol 1.
    pduId: service === Service.reliable ? reader.named('PDU id', reader.u8()) : undefined,
    path: services & 2 ? reader.named('path', readPath(reader)) : undefined,
  };
  return { header, length: extent & 0xfff };
}

/** 2.2.17 allows six repeaters, but a hop limit of 7 lets a PDU pass more. */
function readPath(reader: ByteReader): number[] {
  return Array.from({ length: reader.u8() }, () => reader.u16());
}

export function readMant(reader: ByteReader): Mant {
  const { header, length } = readHeader(reader);
  return { ...header, payload: reader.take(length) };
}

/** The PDUs of a radio frame, as far as they can be read. Its header gives their total length. */
export function pdusOfRadioFrame(frame: Buffer): Mant[] {
  const pdus: Mant[] = [];
  if (frame.length < 2) return pdus;

  const end = Math.min(frame.length, 2 + (frame.readUInt16BE(0) & 0x3ff));
  const reader = new ByteReader('alert2', frame, 2, end);
  try {
    while (reader.remaining > 0) pdus.push(readMant(reader));
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
  }
  return pdus;
}

/** The header up to the path, which repeaters change and the tag of 3.5.3 leaves out. */
export function writeHeaderWithoutPath(mant: Mant): Buffer {
  const { destination, pduId } = mant;
  const services =
    (mant.version << 6) |
    (mant.service << 3) |
    (mant.wantsStamp ? 4 : 0) |
    (mant.path ? 2 : 0) |
    (destination === undefined ? 0 : 1);
  const routing =
    (mant.port << 4) |
    (mant.isEncrypted ? 8 : 0) |
    (mant.reserved << 1) |
    (mant.isAcknowledgement ? 1 : 0);
  const extent = (mant.hasAddedHeader ? 0x8000 : 0) | (mant.hopLimit << 12) | mant.payload.length;

  return Buffer.from([
    services,
    routing,
    ...pair(extent),
    ...pair(mant.source),
    ...(destination === undefined ? [] : pair(destination)),
    ...(pduId === undefined ? [] : [pduId]),
  ]);
}

export function writeHeader(mant: Mant): Buffer {
  const path = mant.path ? [mant.path.length, ...mant.path.flatMap(pair)] : [];
  return Buffer.from([...writeHeaderWithoutPath(mant), ...path]);
}

/** A 16-bit number as its two bytes. Everything in ALERT2 is big-endian. */
export function pair(value: number): number[] {
  return [value >> 8, value & 0xff];
}

/** Throws unless this edition defines how to find the PDU's payload. */
export function checkHeader({ version, service, hasAddedHeader }: MantHeader): void {
  if (version !== 0) {
    throw new Fault('alert2.mant_version', `expected MANT version 0, found ${version}`);
  }
  if (service > Service.reliable) {
    throw new Fault('alert2.mant_protocol', `expected protocol id 0 or 1, found ${service}`);
  }
  if (hasAddedHeader) {
    const reason = 'expected no added header, found one, whose size MANT 1.2 does not define';
    throw new Fault('alert2.added_header', reason);
  }
}
