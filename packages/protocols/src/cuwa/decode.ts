import type { MeterEvent, RawMessage } from '@thalweg/schemas';
import { hexOf, toHex } from '../bytes/hex.ts';
import { Fault } from '../fault.ts';
import { KeyRing } from '../meters/keys.ts';
import { MeterReport } from '../meters/report.ts';
import { keepUnmapped } from '../meters/unmapped.ts';
import type { MeterReader } from '../meters/wire.ts';
import type { StationProfile } from '../protocol.ts';
import { readAlarms } from './alarms.ts';
import { readChannels } from './channels.ts';
import { openData } from './data-field.ts';
import type { Decoding } from './decoding.ts';
import { checkFrame, type Frame, Func, frameSizeAt, readFrame } from './frame.ts';
import { readMeterData } from './meter-data.ts';
import { readParameterResults, readParameters } from './parameters.ts';
import { filePictures, type PicturePart, readPicturePart } from './picture.ts';
import { picturePartsOf } from './picture-assembly.ts';
import type { Settings } from './settings.ts';
import { readIdentity, readStatus } from './status.ts';
import { type Item, itemsOf, Tag } from './tlv.ts';

const FUNCTIONS: number[] = Object.values(Func);
/** Table A.13. */
const HISTORY_RESULTS = ['follows', 'bad_time', 'no_data'];

const READERS = new Map<number, (item: Item, decoding: Decoding) => void>([
  [Tag.identity, readIdentity],
  [Tag.status, readStatus],
  [Tag.parameters, readParameters],
  [Tag.parameterResults, readParameterResults],
  [Tag.meterData, readMeterData],
  [Tag.channels, readChannels],
  [Tag.passThrough, readPassThrough],
  [Tag.historyResult, readHistoryResult],
  [Tag.dense, readMeterData],
  [Tag.alarms, readAlarms],
  [Tag.alarmsOfTableA2, readAlarms],
  [Tag.blockchain, keepBlockchainData],
]);

export function decode(
  { bytes }: Pick<RawMessage, 'bytes'>,
  { settings, secrets }: StationProfile<Settings>,
  event: MeterEvent,
): void {
  const report = new MeterReport(event);
  const frames = checkedFrames(bytes, settings);
  const open = (frame: Frame): MeterReader => {
    const opened = openData(frame, new KeyRing(secrets));
    if (opened instanceof Fault) throw opened;
    return opened.items;
  };

  const [frame] = frames;
  if (frame && frames.length === 1) {
    readItems(open(frame), { report, settings, time: timeOf(frame, event) });
    return;
  }

  // The frames of a picture. Each was also a message by itself, and gave its readings then.
  filePictures(
    frames.flatMap((part) => picturePartsOf(open(part), settings.timeZone)),
    report,
  );
  if (event.attachments.length === 0) {
    const reason = `expected the frames of a whole picture, found ${frames.length} others`;
    throw new Fault('cuwa.picture', reason);
  }
}

function readItems(items: MeterReader, decoding: Decoding): void {
  const { report, settings, time } = decoding;
  const parts: PicturePart[] = [];

  for (const item of itemsOf(items)) {
    const read = READERS.get(item.tag);
    try {
      if (read) read(item, decoding);
      else if (item.tag === Tag.picture) parts.push(readPicturePart(item.value, settings.timeZone));
      else keepUnmapped(report, hexOf(item.tag, 2), time, item.value);
    } catch (error) {
      // Each item has its length, so a bad one need not cost those behind it.
      if (!(error instanceof Fault)) throw error;
      report.doubt(error);
    }
  }
  filePictures(parts, report);
  report.finish();
}

/** Table 5-1: a report bears the time at which its data was frozen, which may be weeks ago. */
function timeOf({ time, function: func }: Frame, event: MeterEvent): number {
  const isKnown = !Number.isNaN(time);
  if (func === Func.report) {
    if (isKnown) return time;
    throw new Fault('cuwa.time', 'expected a freeze time as YYMMDDhhmmss at byte 10, found none');
  }
  if (isKnown) event.sent_at = time;
  return isKnown ? time : event.received_at;
}

/** The edge has checked the frames, but a raw topic can have other writers. */
function checkedFrames(bytes: Buffer, { timeZone }: Settings): Frame[] {
  const frames: Frame[] = [];
  for (let at = 0; at < bytes.length || frames.length === 0; ) {
    const size = frameSizeAt(bytes, at);
    if (size === 0 || at + size > bytes.length) {
      throw new Fault('cuwa.incomplete', `expected a whole frame at byte ${at}`);
    }
    const fault = checkFrame(bytes, at, size);
    if (fault) throw fault;

    const frame = readFrame(bytes.subarray(at, at + size), timeZone);
    if (!FUNCTIONS.includes(frame.function)) {
      const found = hexOf(frame.function, 2);
      throw new Fault('cuwa.function', `expected an uplink of table A.1, found ${found}`);
    }
    frames.push(frame);
    at += size;
  }
  return frames;
}

/** Table A.11. */
function readPassThrough({ value }: Item, { report, time }: Decoding): void {
  report.property('pass_through', time, toHex(value.named('pass-through', value.rest())));
}

function readHistoryResult({ value }: Item, { report, time }: Decoding): void {
  const code = value.u8();
  report.property('history', time, value.named('result', HISTORY_RESULTS[code] ?? code));
}

/** A.2.14: it is encrypted again, under a key that only the blockchain service has (5.4.3). */
function keepBlockchainData({ value }: Item, { report, time }: Decoding): void {
  const content = value.named('blockchain data', value.rest());
  report.attachment('50', time, 'application/octet-stream', content);
}
