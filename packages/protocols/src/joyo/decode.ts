import { formatTime, type MeterEvent, MINUTE, type RawMessage } from '@thalweg/schemas';
import { hexOf } from '../bytes/hex.ts';
import { Fault } from '../fault.ts';
import { requireOneFrame } from '../meters/frame-checks.ts';
import { readLayout } from '../meters/layout.ts';
import { MeterReport } from '../meters/report.ts';
import type { StationProfile } from '../protocol.ts';
import { PERIODS, PRESSURE_LIMITS } from './commands.ts';
import { Afn, Fn, type Frame, frameFormat, isUplink, readFrame } from './frame.ts';
import {
  type DataRecord,
  fileRecords,
  LARGE_METER,
  type RecordKind,
  readRecord,
  TERMINAL,
} from './records.ts';
import type { Settings } from './settings.ts';
import { readClock, timeOf } from './times.ts';

interface Uplink {
  frame: Frame;
  report: MeterReport;
  settings: Settings;
  arrival: number;
}

const FORMAT = frameFormat();

const unit = (afn: number, fn: number): number => afn * 256 + fn;

/** 6.6 to 6.9. Logins, heartbeats and confirmations hold no data, and the link only counts them. */
const UNITS = new Map<number, (uplink: Uplink) => void>([
  [unit(Afn.query, Fn.periods), readPeriods],
  [unit(Afn.query, Fn.pressureLimits), readPressureLimits],
  [unit(Afn.live, Fn.version), readVersion],
  [unit(Afn.live, Fn.clock), readTerminalClock],
  [unit(Afn.live, Fn.terminalNow), (uplink) => readRecords(uplink, TERMINAL)],
  [unit(Afn.live, Fn.meterNow), (uplink) => readRecords(uplink, LARGE_METER)],
  [unit(Afn.history, Fn.terminalRecords), (uplink) => readRecords(uplink, TERMINAL)],
  [unit(Afn.history, Fn.meterRecords), (uplink) => readRecords(uplink, LARGE_METER)],
  [unit(Afn.report, Fn.terminalRecords), (uplink) => readRecords(uplink, TERMINAL)],
  [unit(Afn.report, Fn.meterRecords), (uplink) => readRecords(uplink, LARGE_METER)],
]);

export function decode(
  { bytes, received_at: arrival }: Pick<RawMessage, 'bytes' | 'received_at'>,
  { settings }: StationProfile<Settings>,
  event: MeterEvent,
): void {
  requireOneFrame(FORMAT, bytes);
  const frame = readFrame(bytes);
  if (!isUplink(frame)) throw new Fault('joyo.direction', 'expected an uplink, found a downlink');

  const read = UNITS.get(unit(frame.afn, frame.fn));
  if (!read) {
    const found = `AFN ${hexOf(frame.afn, 2)}, Fn ${frame.fn}`;
    throw new Fault('joyo.function', `expected a data unit of chapter 6, found ${found}`);
  }
  read({ frame, report: new MeterReport(event), settings, arrival });

  const { data } = frame;
  if (data.remaining > 0) {
    throw data.fault('length', `expected the end of the data, found ${data.remaining} more bytes`);
  }
}

function readPeriods({ frame, report, arrival }: Uplink): void {
  report.property('periods', arrival, readLayout(frame.data, PERIODS));
}

function readPressureLimits({ frame, report, arrival }: Uplink): void {
  report.property('pressure_limits', arrival, readLayout(frame.data, PRESSURE_LIMITS));
}

/** Table 32. The number's low byte comes first, as 3.2.2 has it for every field. */
function readVersion({ frame: { data }, report, arrival }: Uplink): void {
  report.property('vendor', arrival, data.named('vendor', data.text(4)));
  report.property('device_number', arrival, data.named('number', hexOf(data.uint(4), 8)));
  report.property('software_version', arrival, data.named('software', data.text(12)));
}

/** Table 33. */
function readTerminalClock({ frame: { data }, report, settings, arrival }: Uplink): void {
  const clock = data.namedTime('clock', readClock(data, settings.timeZone));
  report.event.sent_at = clock;
  report.property('clock', arrival, formatTime(clock));
}

/** No count is sent. Records of another size would be read askew, so none of them is kept. */
function readRecords(uplink: Uplink, kind: RecordKind): void {
  const { frame, report, settings } = uplink;
  const { data } = frame;
  if (data.remaining % kind.size !== 0) {
    const reason = `expected records of ${kind.size} bytes, found ${data.remaining} bytes`;
    throw data.fault('length', reason);
  }

  const records: DataRecord[] = [];
  while (data.remaining > 0) records.push(readRecord(data, kind, settings));

  checkEpoch(uplink, records);
  fileRecords(report, records);
}

/**
 * The newest record betrays a wrong `epoch` if the other one makes it fresh, while this one puts
 * it in the future, or makes a live value old.
 */
function checkEpoch({ frame, settings, arrival }: Uplink, records: DataRecord[]): void {
  const seconds = Math.max(0, ...records.map((record) => record.seconds));
  const other = settings.epoch === 'utc' ? 'local' : 'utc';
  const lead = timeOf(seconds, settings) - arrival;
  const otherLead = timeOf(seconds, { ...settings, epoch: other }) - arrival;

  const tolerance = settings.clockAheadMin * MINUTE;
  const isImpossible = lead > tolerance || (frame.afn === Afn.live && lead < -tolerance);
  if (isImpossible && otherLead <= tolerance && Math.abs(otherLead) < Math.abs(lead)) {
    const found = formatTime(arrival + lead);
    throw new Fault(
      'joyo.epoch',
      `expected a time near the arrival, found ${found}: set \`epoch\` to ${other}`,
    );
  }
}
