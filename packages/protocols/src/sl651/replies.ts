import { formatTime } from '@thalweg/schemas';
import { ByteReader } from '../bytes/reader.ts';
import { chineseText } from '../bytes/text.ts';
import type { BodyReader } from './body-reader.ts';
import { Func } from './functions.ts';
import { BASIC_PARAMETERS, type Parameter, RUNNING_PARAMETERS } from './parameters.ts';
import type { Report } from './report.ts';
import { readGates, readSwitches } from './switches.ts';

/** Table 82, in the order of the counters. */
const EVENT_COUNTERS = [
  'history_erased',
  'parameter_changed',
  'state_changed',
  'sensor_fault',
  'password_changed',
  'terminal_fault',
  'mains_lost',
  'battery_low',
  'door_forced',
  'pump_fault',
  'volume_limit',
  'stage_limit',
  'pressure_limit',
  'quality_limit',
  'data_error',
  'messages_sent',
  'messages_received',
  'send_errors',
];

type ReadReply = (body: BodyReader, report: Report) => void;

const parametersOf =
  (table: readonly Parameter[]): ReadReply =>
  (body, report) => {
    while (body.hasMore) {
      const [name, value] = body.parameter(table);
      if (name !== 'password') report.addProperty(name, value);
    }
  };

const property =
  (name: string, read: (body: BodyReader) => unknown): ReadReply =>
  (body, report) =>
    report.addProperty(name, read(body));

function readCounters(body: BodyReader): Record<string, number> {
  const data = new ByteReader('sl651', body.bytes());
  return Object.fromEntries(EVENT_COUNTERS.map((name) => [name, data.u16()]));
}

const nothingMore: ReadReply = () => {};
const clock: ReadReply = (_, report) => report.addProperty('clock', formatTime(report.sentAt));

/** Tables 51 to 86: what follows the station group in the uplinks that hold no readings. */
export const REPLIES: ReadonlyMap<number, ReadReply> = new Map([
  [Func.setBasic, parametersOf(BASIC_PARAMETERS)],
  [Func.readBasic, parametersOf(BASIC_PARAMETERS)],
  [Func.setRunning, parametersOf(RUNNING_PARAMETERS)],
  [Func.readRunning, parametersOf(RUNNING_PARAMETERS)],
  [Func.queryVersion, property('version', (body) => chineseText(body.countedText()))],
  [Func.eraseData, nothingMore],
  [Func.factoryReset, nothingMore],
  [Func.setPassword, nothingMore],
  [Func.setClock, clock],
  [Func.pumps, property('pumps', (body) => readSwitches(body.bytes()))],
  [Func.valves, property('valves', (body) => readSwitches(body.bytes()))],
  [Func.gates, property('gates', (body) => readGates(body.bytes()))],
  [
    Func.setQuota,
    property('quota_control', (body) => new ByteReader('sl651', body.bytes()).u8() === 0xff),
  ],
  [Func.queryEvents, property('event_counters', readCounters)],
  [Func.queryClock, clock],
]);
