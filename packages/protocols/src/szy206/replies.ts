import type { HydroEvent, Quantity } from '@thalweg/schemas';
import { hexOf } from '../bytes/hex.ts';
import type { ByteReader } from '../bytes/reader.ts';
import { measure } from '../event.ts';
import { SECRET } from '../explain.ts';
import { PARAMETERS, Unit } from './commands.ts';
import { VOLUME } from './flow.ts';
import { Afn, DONE } from './functions.ts';
import { readHistory } from './history.ts';
import { readNumber, readWord } from './numbers.ts';
import { records } from './parameters.ts';
import { arrivalOf, readNamedWord } from './report.ts';
import { addProperty, addSample, sampleOf } from './sample.ts';
import type { Dialect } from './settings.ts';
import { addWords } from './status.ts';

type ReadReply = (reader: ByteReader, dialect: Dialect, event: HydroEvent) => void;

function property(
  name: string,
  read: (reader: ByteReader, dialect: Dialect) => unknown,
): ReadReply {
  return (reader, dialect, event) =>
    addProperty(event, arrivalOf(event), name, read(reader, dialect));
}

const readWords: ReadReply = (reader, _, event) => {
  const alarm = readNamedWord(reader, 'alarm word');
  addWords(event, arrivalOf(event), alarm, readNamedWord(reader, 'status word'));
};

/** After limits, stations send both words, or one whose meaning is not known, or none. */
const readAnyWords: ReadReply = (reader, dialect, event) => {
  if (reader.remaining === 4) readWords(reader, dialect, event);
  else if (reader.remaining === 2) readNamedWord(reader, 'word');
};

const readRemainder: ReadReply = (reader, _, event) => {
  const value = readNumber(reader, 'remaining volume', VOLUME);
  addSample(event, arrivalOf(event), sampleOf('remainder', 1, 'volume_remaining', value));
};

/** What the reply to a query has after the parameter itself. */
const TAILS: ReadonlyMap<number, ReadReply> = new Map([
  [Afn.queryTopUp, readRemainder],
  [Afn.queryRemainderAlarm, readRemainder],
  [Afn.queryLevelLimits, readAnyWords],
  [Afn.queryPressureLimits, readAnyWords],
  [Afn.queryFlowLimits, readAnyWords],
  [
    Afn.queryRelaySwitching,
    property('relay_switches', (reader) => ({
      state: reader.named('state', reader.u8()),
      times: records(reader, 5, () => reader.named('switch time', reader.hex(5))),
    })),
  ],
]);

const parameterReplies = PARAMETERS.flatMap(({ name, set, query, read }) =>
  (query ? [set, query] : [set]).map((afn): [number, ReadReply] => [
    afn,
    (...reply) => {
      property(name, read)(...reply);
      TAILS.get(afn)?.(...reply);
    },
  ]),
);

/** The first of the 32 counters. They are those of SL 651 table 82, but for the fifth. */
const COUNTERS = `history_erased parameter_changed state_changed sensor_fault wrong_password
  terminal_fault mains_lost battery_low door_forced pump_fault volume_limit stage_limit
  pressure_limit quality_limit data_error messages_sent messages_received send_errors`.split(/\s+/);

function readCounters(reader: ByteReader): Record<string, number> {
  const counters: Record<string, number> = {};
  for (let index = 0; reader.remaining >= 2; index++) {
    const name = COUNTERS[index] ?? `counter${index + 1}`;
    const count = reader.named(name, readWord(reader, 2));
    if (index < COUNTERS.length || count > 0) counters[name] = count;
  }
  return counters;
}

/** Six numbers of one byte or of two. Whole volts and amperes in binary are assumed. */
const readPumpMotor: ReadReply = (reader, _, event) => {
  const size = reader.remaining / 6;
  if (size !== 1 && size !== 2) {
    throw reader.fault('length', `expected 6 or 12 bytes, found ${reader.remaining} of data`);
  }
  for (const quantity of ['ac_voltage', 'ac_current'] satisfies Quantity[]) {
    for (const phase of 'ABC') {
      const code = `${quantity}_${phase}`;
      const value = reader.named(code, readWord(reader, size));
      const sample = { ...measure(code, quantity, phase), value, isAssumed: true };
      addSample(event, arrivalOf(event), sample);
    }
  }
};

const isDone = (name: string): ReadReply =>
  property(name, (reader) => reader.named('result', reader.u8() === DONE));

const operated = (name: string): ReadReply =>
  property(name, (reader) => {
    const byte = reader.u8();
    return reader.named('result', { number: byte & 15, done: (byte & 0xf0) === Unit.done });
  });

const asHex = (name: string): ReadReply =>
  property(name, (reader) => reader.named(name, reader.hex(reader.remaining)));

/** The replies that are neither reports nor pictures. */
export const REPLIES: ReadonlyMap<number, ReadReply> = new Map([
  ...parameterReplies,
  [Afn.queryHistory, readHistory],
  [Afn.queryStoredReports, asHex('stored_reports')],
  [Afn.queryStatus, readWords],
  [Afn.queryEvents, property('event_counters', readCounters)],
  [Afn.queryPumpMotor, readPumpMotor],
  [Afn.enableCard, isDone('card_enabled')],
  [Afn.disableCard, isDone('card_disabled')],
  [Afn.enableQuota, isDone('quota_control_enabled')],
  [Afn.disableQuota, isDone('quota_control_disabled')],
  [Afn.reset, isDone('reset')],
  [Afn.eraseHistory, property('erased', (reader) => reader.named('mask', hexOf(reader.u8(), 2)))],
  [Afn.start, operated('started')],
  [Afn.stop, operated('stopped')],
  [Afn.switchRadio, asHex('radio_switched')],
  [Afn.switchRelay, asHex('relay_switched')],
  [
    Afn.setPassword,
    (reader) => {
      reader.rest();
      reader.named('password', SECRET);
    },
  ],
]);
