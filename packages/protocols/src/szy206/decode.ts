import type { HydroEvent, RawMessage } from '@thalweg/schemas';
import { hexOf } from '../bytes/hex.ts';
import { Fault } from '../fault.ts';
import type { StationProfile } from '../protocol.ts';
import { checkFrame, type Frame, frameSizeAt, readFrame } from './frame.ts';
import { Afn, isDataReport, isPicture } from './functions.ts';
import { dialectsOf, joinedData } from './layout.ts';
import { readerOf } from './numbers.ts';
import { readPicture } from './picture.ts';
import { REPLIES } from './replies.ts';
import { readReport, readVoltageReport } from './report.ts';
import type { Dialect, Settings } from './settings.ts';

export function decode(
  { bytes }: Pick<RawMessage, 'bytes'>,
  { settings }: StationProfile<Settings>,
  event: HydroEvent,
): void {
  const frames = framesOf(bytes);
  const { afn, station, partsLeft = 1, data } = frames.at(-1) as Frame;

  // A part is stored before it is confirmed. Its values come with the whole message.
  if (partsLeft > 1) return;

  const isStoredReport = afn === Afn.queryStoredReports && data.length > PERIOD_BYTES;
  const dialects = dialectsOf(station, settings);

  if (isDataReport(afn) || afn === Afn.queryLive || isStoredReport) {
    readReport(frames, settings, event);
  } else if (isPicture(afn)) {
    readPicture(frames, settings, event);
  } else if (afn === Afn.voltageReport) {
    // Only SL/T 427 defines it, and that is the last of the guesses.
    readVoltageReport(joinedData(frames), dialects.at(-1) as Dialect, event);
  } else {
    // The length of stored values does not tell their edition.
    if (dialects.length > 1 && afn === Afn.queryHistory) event.flags.push('assumed');
    readReply(afn, joinedData(frames), dialects[0], event);
  }
}

/** The request for stored reports has this many bytes. A longer reply is one of the reports. */
const PERIOD_BYTES = 8;

function readReply(afn: number, data: Buffer, dialect: Dialect, event: HydroEvent): void {
  const read = REPLIES.get(afn);
  if (!read) {
    throw new Fault('szy206.function', `expected a known function, found ${hexOf(afn, 2)}`);
  }

  const reader = readerOf(data);
  read(reader, dialect, event);
  if (reader.remaining > 0) {
    throw reader.fault('length', `expected the end, found ${reader.remaining} more bytes of data`);
  }
}

/** The edge has checked the frames, but a raw topic can have other writers. */
function framesOf(bytes: Buffer): Frame[] {
  const frames: Frame[] = [];
  let at = 0;
  do {
    const size = frameSizeAt(bytes, at);
    if (size === 0 || at + size > bytes.length) {
      throw new Fault('szy206.incomplete', `expected a whole frame at byte ${at}`);
    }
    const fault = checkFrame(bytes, at, size);
    if (fault) throw fault;

    const frame = readFrame(bytes.subarray(at, at + size));
    const previous = frames.at(-1);
    if (!frame.isUplink)
      throw new Fault('szy206.direction', 'expected an uplink, found a downlink');
    if (previous && frame.partsLeft !== (previous.partsLeft ?? 0) - 1) {
      throw new Fault('szy206.missing_part', `expected the next part at byte ${at}, found another`);
    }
    frames.push(frame);
    at += size;
  } while (at < bytes.length);
  return frames;
}
