import type { HydroEvent, RawMessage } from '@thalweg/schemas';
import { hexOf } from '../bytes/hex.ts';
import { ByteReader } from '../bytes/reader.ts';
import { Fault } from '../fault.ts';
import type { StationProfile } from '../protocol.ts';
import { bodyReader } from './body-reader.ts';
import { bodyOf, checkFrame, type Frame, frameSizeAt, readFrame } from './frame.ts';
import { Func } from './functions.ts';
import type { BodyShape } from './hex-body.ts';
import { REPLIES } from './replies.ts';
import { Report } from './report.ts';
import type { Settings } from './settings.ts';

const PLAIN: BodyShape = { hasClass: true, hasSeries: false };
const SERIES: BodyShape = { hasClass: true, hasSeries: true };
const STATUS: BodyShape = { hasClass: false, hasSeries: false };

/** 6.6.4: the uplinks whose body is groups of annex C. */
const REPORTS = new Map<number, BodyShape>([
  [Func.keepAlive, PLAIN],
  [Func.testReport, PLAIN],
  [Func.seriesReport, SERIES],
  [Func.timedReport, PLAIN],
  [Func.extraReport, PLAIN],
  [Func.hourlyReport, PLAIN],
  [Func.manualReport, PLAIN],
  [Func.picture, PLAIN],
  [Func.queryLive, PLAIN],
  [Func.queryHistory, SERIES],
  [Func.queryManual, PLAIN],
  [Func.queryElements, PLAIN],
  [Func.queryPumpMotor, PLAIN],
  [Func.queryStatus, STATUS],
  [Func.setCard, STATUS],
]);

export function decode(
  { bytes, station }: Pick<RawMessage, 'bytes' | 'station'>,
  { settings }: StationProfile<Settings>,
  event: HydroEvent,
): void {
  const frame = checkedFrameAt(bytes, 0, station);
  if (frame.function === Func.testReport) event.purpose = 'test';

  const body = bodyReader(frame.encoding, wholeBody(frame, bytes), settings.timeZone);
  body.serial();
  event.sent_at = body.sendTime();

  const report = new Report(event, settings, event.sent_at);
  const shape = REPORTS.get(frame.function);
  if (shape) {
    try {
      body.groups(report, shape);
    } finally {
      report.timeBlocks();
    }
    if (report.futureSample) throw report.futureSample;
    return;
  }

  const readReply = REPLIES.get(frame.function);
  if (!readReply) {
    const found = hexOf(frame.function, 2);
    throw new Fault('sl651.function', `expected a function of annex B, found ${found}`);
  }
  report.beginStation(body.station());
  readReply(body, report);
}

/** The edge has checked the frames, but a raw topic can have other writers. */
function checkedFrameAt(bytes: Buffer, start: number, station: string): Frame {
  const size = frameSizeAt(bytes, start);
  if (size === 0 || start + size > bytes.length) {
    throw new Fault('sl651.incomplete', `expected a whole frame at byte ${start}`);
  }
  const fault = checkFrame(bytes, start, size);
  if (fault) throw fault;

  const frame = readFrame(
    size === bytes.length ? bytes : bytes.subarray(start, start + size),
    station,
  );
  if (!frame.isUplink) throw new Fault('sl651.direction', 'expected an uplink, found a downlink');
  return frame;
}

/** Table 22, note a: the bodies of a message's packets, joined, are its body. */
function wholeBody(first: Frame, bytes: Buffer): ByteReader {
  if (first.bytes.length === bytes.length) {
    return new ByteReader('sl651', bytes, first.bodyStart, first.bodyEnd);
  }

  const bodies = [bodyOf(first)];
  for (let at = first.bytes.length; at < bytes.length; ) {
    const frame = checkedFrameAt(bytes, at, first.station);
    bodies.push(bodyOf(frame));
    at += frame.bytes.length;
  }
  return new ByteReader('sl651', Buffer.concat(bodies));
}
