import type { Columns } from './columns.ts';
import { type Mant, Service } from './mant.ts';
import type { Radio, TextRecord } from './reception.ts';

const ADDRESS = 0xffff;
const TIME_COLUMNS = 6;

/** IND API 5: a line that begins `ALERT2A`, or the same record with no prefix. */
export function readAsciiLine(columns: Columns): TextRecord {
  const radio: Radio = {};
  let type = columns.text('prefix or type');
  if (type === 'ALERT2A') {
    columns.integer('API version', 255);
    radio.receiver = columns.integer('receiver', ADDRESS);
    radio.agency = columns.text('agency');
    type = columns.text('type');
  }

  switch (type) {
    case 'N':
      return readMantLine(columns, radio);
    case 'P':
      return readRadioFrameLine(columns, radio);
    case 'M':
      return readMetadataLine(columns, radio);
    case 'C':
      columns.several('addresses', columns.integer('number of addresses', 255));
      return readAlertEntries(columns, radio);
    case 'A':
      return readAlertEntries(columns, radio);
    case 'S':
      columns.skipRest("vendor's status");
      return { kind: 'receiver_status', radio };
    default:
      throw columns.fault('expected a line of type P, N, M, C, A or S, found another');
  }
}

/** API 1.1 puts the clock's status before the time, and still calls itself version 1. */
function readClock(columns: Columns, radio: Radio, hasStatus: boolean): void {
  if (hasStatus) radio.clockStatus = columns.integer('clock status', 9);
  radio.heard = columns.timeOf(columns.several('time', TIME_COLUMNS));
}

/**
 * Whether the columns begin with a clock status. A status of 0 and a year of 0 look alike: then
 * the fraction of the seconds tells, or else `fitsAfterTime`, given what would follow the time.
 */
function hasClockStatus(ahead: string[], fitsAfterTime: (rest: string[]) => boolean): boolean {
  const [first = '', second = ''] = ahead;
  if (first.length > 1) return false;
  if (first !== '0' || second.length === 4) return true;

  const fraction = ahead.findIndex((column) => column.includes('.'));
  return fraction >= 0 ? fraction === TIME_COLUMNS : !fitsAfterTime(ahead.slice(TIME_COLUMNS));
}

/** Whether the columns of figure 5-4 are as many as their own flags and length call for. */
function fitsMant(columns: string[]): boolean {
  const [, service, , hasPath, hasDestination, , , , , , length = 0] = columns.map(Number);
  let count = 12 + (hasDestination === 1 ? 1 : 0) + (service === Service.reliable ? 1 : 0);
  if (hasPath === 1) count += 1 + Number(columns[count]);
  return columns.length === count + length;
}

/** 5.2. Addresses are decimal and the payload is hex: only their position tells them apart. */
function readMantLine(columns: Columns, radio: Radio): TextRecord {
  readClock(columns, radio, hasClockStatus(columns.ahead(), fitsMant));

  const version = columns.integer('MANT version', 3);
  const service = columns.integer('protocol id', 7);
  const wantsStamp = columns.flag('stamp request');
  const hasPath = columns.flag('path request');
  const hasDestination = columns.flag('destination flag');
  const port = columns.integer('port', 15);
  const reserved = columns.integer('encrypted and reserved bits', 7);
  const isAcknowledgement = columns.flag('acknowledgement flag');
  const hasAddedHeader = columns.flag('added header flag');
  const hopLimit = columns.integer('hop limit', 7);
  const length = columns.integer('payload length', 0xfff);

  const mant: Mant = {
    version,
    service,
    wantsStamp,
    port,
    // MANT 1.2 took the top one of these three bits. Some receivers print that bit alone, as 1.
    isEncrypted: reserved !== 0,
    reserved: reserved & 4 ? reserved & 3 : 0,
    isAcknowledgement,
    hasAddedHeader,
    hopLimit,
    source: columns.integer('source', ADDRESS),
    destination: hasDestination ? columns.integer('destination', ADDRESS) : undefined,
    pduId: service === Service.reliable ? columns.integer('PDU id', 255) : undefined,
    path: hasPath ? readPath(columns) : undefined,
    payload: columns.bytes('payload', length),
  };
  columns.expectEnd();
  return { kind: 'mant', radio, reception: { mant } };
}

function readPath(columns: Columns): number[] {
  const length = columns.integer('number of repeaters', 255);
  return Array.from({ length }, () => columns.integer('repeater', ADDRESS));
}

/** 5.1. The line gives the size of each block, for it depends on the mode of error correction. */
function readRadioFrameLine(columns: Columns, radio: Radio): TextRecord {
  columns.integer('AirLink version', 3);
  const hasStatus = hasClockStatus(columns.ahead(), ([length]) => Number(length) > 0);
  readClock(columns, radio, hasStatus);

  const size = 2 + columns.integer('frame length', 0x3ff);
  const blocks: Buffer[] = [];
  radio.corrections = [];
  for (let read = 0; read < size; ) {
    const block = columns.bytes('block', columns.integer('block length', 255, 1));
    radio.corrections.push(columns.integer('corrections', 32, -128));
    blocks.push(block);
    read += block.length;
  }

  if (!columns.isAtEnd) columns.skipRest('processing times');
  return { kind: 'radio_frame', radio, frame: Buffer.concat(blocks).subarray(0, size) };
}

/** Not in API 1.0: `M,P,time,FEC=0,NLVL=23` and `M,N,time,ENC=0`. */
function readMetadataLine(columns: Columns, radio: Radio): TextRecord {
  const about = columns.text('subject') === 'P' ? 'frame' : 'pdu';
  const hasStatus = hasClockStatus(columns.ahead(), ([first = '']) => first.includes('='));
  readClock(columns, radio, hasStatus);

  let wasEncrypted = false;
  while (!columns.isAtEnd) {
    const [name, value = ''] = columns.text('fact').split('=');
    if (name === 'FEC') radio.fecMode = columns.integerOf(value, 'FEC mode', 255);
    if (name === 'NLVL') radio.noise = columns.integerOf(value, 'noise level', 0xffff, -0x8000);
    if (name === 'ENC') wasEncrypted = columns.integerOf(value, 'encryption mark', 255) !== 0;
  }
  return { kind: 'metadata', radio, about, wasEncrypted };
}

/** 5.3. The entries are only checked. Their readings are taken from the N line. */
function readAlertEntries(columns: Columns, radio: Radio): TextRecord {
  do {
    columns.timeOf(columns.several('time', TIME_COLUMNS));
    columns.integer('ALERT id', 8191);
    columns.integer('ALERT value', 2047);
  } while (!columns.isAtEnd);
  return { kind: 'repeated_reading', radio };
}
