import type { Micros } from '@thalweg/schemas';
import { Fault } from '../fault.ts';
import type { TimeZone } from '../time-zone.ts';
import { SERIAL } from './serial.ts';
import { parseTimeText, TIME, writeTime } from './time.ts';

/** 3.1.1: what travels with a message (水情交换信息). */
export interface Envelope {
  /** The sender's. */
  serial: string;
  /** That of the node before it. Where a message enters the network, the two are the same. */
  previousSerial: string;
  enteredAt: Micros;
  hops: number;
  /** When the sender received the message. */
  receivedAt: Micros;
}

export interface ExchangeRecord extends Envelope {
  /** In the code of SL 330, or any other line of text. */
  message: string;
}

/** The words before the two times. The only copy of the standard shows GoIM for both. */
export interface Markers {
  entry: string;
  receipt: string;
}

export const PRINTED_MARKERS: Markers = { entry: 'GoIM', receipt: 'GoIM' };

// The message has spaces of its own, so a record is read from both ends. Any marker will do.
const HEAD = new RegExp(`^(${SERIAL}) (${SERIAL}) `);
const TAIL = new RegExp(` [A-Za-z]{0,16}(${TIME}) (\\d{1,4}) [A-Za-z]{0,16}(${TIME})\\r?$`);
const MAX_TAIL = 80;

/** Reads a line without its line feed. */
export function readRecord(line: string, zone: TimeZone): ExchangeRecord | Fault {
  const [head, serial, previousSerial] = HEAD.exec(line) ?? [];
  if (!head || !serial || !previousSerial) {
    return new Fault('slz388.serial', 'expected two serials such as WR0001, found other text');
  }

  const [tail, entry = '', hops, receipt = ''] = TAIL.exec(line.slice(-MAX_TAIL)) ?? [];
  const [enteredAt, receivedAt] = [parseTimeText(entry, zone), parseTimeText(receipt, zone)];
  if (!tail || Number.isNaN(enteredAt + receivedAt)) {
    const expected = `a time, a count of hops and a time at the end of ${serial}`;
    return new Fault('slz388.record', `expected ${expected}, found other text`);
  }

  const message = line.slice(head.length, -tail.length);
  return { serial, previousSerial, message, enteredAt, hops: Number(hops), receivedAt };
}

export function writeRecord(record: ExchangeRecord, markers: Markers, zone: TimeZone): string {
  const fields = [
    record.serial,
    record.previousSerial,
    record.message,
    markers.entry + writeTime(record.enteredAt, zone),
    record.hops,
    markers.receipt + writeTime(record.receivedAt, zone),
  ];
  return `${fields.join(' ')}\n`;
}
