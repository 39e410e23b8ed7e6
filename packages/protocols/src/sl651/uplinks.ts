import { formatTime } from '@thalweg/schemas';
import { ByteReader } from '../bytes/reader.ts';
import { chineseText } from '../bytes/text.ts';
import { SECRET } from '../explain.ts';
import type { BodyReader, Setting } from './body-reader.ts';
import { Func } from './functions.ts';
import type { BodyShape } from './hex-body.ts';
import { BASIC_PARAMETERS, MASK, type Parameter, RUNNING_PARAMETERS } from './parameters.ts';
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

/** Reads what follows the serial number and the send time. */
export type ReadUplink = (body: BodyReader, report: Report) => void;

const groups =
  (shape: BodyShape): ReadUplink =>
  (body, report) => {
    try {
      body.groups(report, shape);
    } finally {
      report.timeBlocks();
    }
    if (report.futureSample) throw report.futureSample;
  };

export const readReport = groups({ hasClass: true, hasSeries: false });
const readSeries = groups({ hasClass: true, hasSeries: true });
const readStatus = groups({ hasClass: false, hasSeries: false });

/** 6.6.4.12: the last entry that an observer made, however long ago. */
const readLastEntry: ReadUplink = (body, report) => {
  report.isTimeKnown = false;
  readReport(body, report);
};

/** A reply opens with the station group, and has no class. */
export const reply =
  (readRest: ReadUplink): ReadUplink =>
  (body, report) => {
    report.beginStation(body.station());
    readRest(body, report);
  };

/**
 * Adds a parameter as a property, unless it is all secret. A reserved identifier may be another
 * profile's password or phone number, or a piece of one whose size was misstated. Neither text nor
 * BCD has the byte FF, so the user's own range is shown.
 */
export function addSetting(report: Report, { name, value, parameter }: Setting): void {
  const isReserved = !parameter && !name.startsWith('FF');
  const plain = [name, isReserved ? MASK : value] as const;
  const shown = parameter?.mask ? parameter.mask(value) : plain;
  if (shown) report.addProperty(shown[0], shown[1]);
}

export function parametersOf(table: readonly Parameter[], add = addSetting): ReadUplink {
  return reply((body, report) => {
    while (body.hasMore) add(report, body.parameter(table));
  });
}

function property(name: string, read: (body: BodyReader, protocol: string) => unknown): ReadUplink {
  return reply((reader, report) =>
    report.addProperty(name, reader.body.named(name, read(reader, report.tables.protocol))),
  );
}

/** A property in binary data, which ASCII spells in hex digits. */
function binary(name: string, read: (data: ByteReader) => unknown): ReadUplink {
  return property(name, (body, protocol) => read(new ByteReader(protocol, body.bytes())));
}

function readCounters(data: ByteReader): Record<string, number> {
  return Object.fromEntries(EVENT_COUNTERS.map((name) => [name, data.u16()]));
}

const nothingMore = reply(({ body }) => body.named('unused', body.rest()));
const clock = reply((_, report) => report.addProperty('clock', formatTime(report.sentAt)));

const newPassword = reply(({ body }) => {
  body.rest();
  body.named('new password', SECRET);
});

/** 6.6.4, tables 28 to 86. */
export const UPLINKS: ReadonlyMap<number, ReadUplink> = new Map([
  [Func.keepAlive, readReport],
  [Func.testReport, readReport],
  [Func.seriesReport, readSeries],
  [Func.timedReport, readReport],
  [Func.extraReport, readReport],
  [Func.hourlyReport, readReport],
  [Func.manualReport, readReport],
  [Func.picture, readReport],
  [Func.queryLive, readReport],
  [Func.queryHistory, readSeries],
  [Func.queryManual, readLastEntry],
  [Func.queryElements, readReport],
  [Func.setBasic, parametersOf(BASIC_PARAMETERS)],
  [Func.readBasic, parametersOf(BASIC_PARAMETERS)],
  [Func.setRunning, parametersOf(RUNNING_PARAMETERS)],
  [Func.readRunning, parametersOf(RUNNING_PARAMETERS)],
  [Func.queryPumpMotor, readReport],
  [Func.queryVersion, property('version', (body) => chineseText(body.countedText()))],
  [Func.queryStatus, readStatus],
  [Func.eraseData, nothingMore],
  [Func.factoryReset, nothingMore],
  [Func.setPassword, newPassword],
  [Func.setClock, clock],
  [Func.setCard, readStatus],
  [Func.pumps, binary('pumps', readSwitches)],
  [Func.valves, binary('valves', readSwitches)],
  [Func.gates, binary('gates', readGates)],
  [Func.setQuota, binary('quota_control', (data) => data.u8() === 0xff)],
  [Func.queryEvents, binary('event_counters', readCounters)],
  [Func.queryClock, clock],
]);
