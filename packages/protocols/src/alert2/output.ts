import { formatTime, MILLISECOND, type Micros, SECOND } from '@thalweg/schemas';
import { toHex } from '../bytes/hex.ts';
import { CONTAINERS, Type } from './binary.ts';
import { buildFrame, type Prefix } from './binary-frame.ts';
import { type Mant, pair, writeHeader } from './mant.ts';
import { writeElement, writeUnsigned } from './tlv.ts';

/** What a simulated receiver has heard. */
export interface Heard {
  receiver: number;
  time: Micros;
  mant: Mant;
}

const AGENCY = 'DEMO';
const NOISE = 20;

function bytesAsColumns(bytes: Buffer): string[] {
  return toHex(bytes).match(/../g) ?? [];
}

function printedTime(time: Micros): string {
  return `${formatTime(time - (time % SECOND)).slice(0, -1)}.${String(time % SECOND).padStart(6, '0')}`;
}

/** IND API figure 5-4. */
function mantLine({ time, mant }: Heard): string {
  const { path } = mant;
  const columns = [
    [mant.version, mant.service, mant.wantsStamp, path !== undefined],
    [mant.destination !== undefined, mant.port, mant.isEncrypted ? 4 : 0, mant.isAcknowledgement],
    [mant.hasAddedHeader, mant.hopLimit, mant.payload.length, mant.source],
    [mant.destination ?? [], mant.pduId ?? [], path ? [path.length, ...path] : []],
  ].flat(2);

  const clock = printedTime(time).split(/[-T:]/);
  return ['N', ...clock, ...columns.map(Number), ...bytesAsColumns(mant.payload)].join();
}

function csvRow({ receiver, time, mant }: Heard): string {
  const { path = [] } = mant;
  const flags = [mant.version, mant.service, mant.wantsStamp, mant.path !== undefined, mant.port];
  const more = [mant.isEncrypted, mant.reserved, mant.isAcknowledgement, mant.hopLimit];

  return [
    ['AL22a', printedTime(time).slice(0, -3).replace('T', ' '), 0, AGENCY, receiver, 'MANT'],
    [...flags, ...more].map(Number),
    [mant.source, mant.destination, mant.pduId, path.length, path.join('>')],
    [mant.payload.length, bytesAsColumns(mant.payload).join(':'), 0, '', 0],
  ]
    .flat()
    .join();
}

function pduElements(mant: Mant): Buffer[] {
  return [writeElement(Type.header, writeHeader(mant)), writeElement(Type.payload, mant.payload)];
}

/** IND API figure 6-1: what begins every binary frame of API 1.0. */
export function identity(receiver: number): Buffer[] {
  return [
    writeElement(Type.version, [1]),
    writeElement(Type.decoderAddress, pair(receiver)),
    writeElement(Type.agency, Buffer.from(AGENCY)),
  ];
}

function oldBinary(prefix: Prefix, { receiver, time, mant }: Heard): Buffer {
  const seconds = writeElement(Type.seconds, writeUnsigned(Math.floor(time / SECOND), 4));
  const pdu = writeElement(CONTAINERS[1].mant, ...pduElements(mant), seconds);
  return buildFrame(prefix, ...identity(receiver), pdu);
}

function newBinary({ receiver, time, mant }: Heard): Buffer {
  const envelope = writeElement(
    Type.envelope,
    writeElement(Type.agency, Buffer.from(AGENCY)),
    writeElement(Type.milliseconds, writeUnsigned(Math.floor(time / MILLISECOND), 6)),
    writeElement(Type.clockStatus, [0]),
    writeElement(Type.sourceAddress, pair(receiver)),
    writeElement(CONTAINERS[2].radioFrame, writeElement(Type.noise, [NOISE])),
    writeElement(CONTAINERS[2].mant, ...pduElements(mant)),
  );
  return buildFrame('AL22b', envelope);
}

/** A receiver's output for one PDU, in each format. The keys are the simulator's variants. */
export const OUTPUTS = {
  prefixed: (heard: Heard): Buffer =>
    Buffer.from(`ALERT2A,1,${heard.receiver},${AGENCY},${mantLine(heard)}\r\n`),
  ascii: (heard: Heard): Buffer => Buffer.from(`${mantLine(heard)}\n`),
  binary: (heard: Heard): Buffer => oldBinary('ALERT2', heard),
  'binary-b': (heard: Heard): Buffer => oldBinary('ALERT2B', heard),
  'api2-binary': newBinary,
  'api2-csv': (heard: Heard): Buffer => Buffer.from(`${csvRow(heard)}\r\n`),
};
