import { type HydroEvent, type Micros, SECOND } from '@thalweg/schemas';
import { hexOf } from '../bytes/hex.ts';
import type { ByteReader } from '../bytes/reader.ts';
import { Fault } from '../fault.ts';
import { VOLTAGE } from './data-types.ts';
import type { Frame } from './frame.ts';
import { Afn } from './functions.ts';
import { type Layout, layoutOf } from './layout.ts';
import { readerOf, readWord } from './numbers.ts';
import { addSample } from './sample.ts';
import type { Dialect, Settings } from './settings.ts';
import { readStamp, stampSize } from './stamp.ts';
import { addWords } from './status.ts';

/** What has no time stamp is as of its arrival, to the second. */
export function arrivalOf(event: HydroEvent): Micros {
  return Math.floor(event.received_at / SECOND) * SECOND;
}

export function readNamedWord(reader: ByteReader, name: string): number {
  const word = readWord(reader, 2);
  reader.named(name, hexOf(word, 4));
  return word;
}

/** Reads the time stamp. Notes 2.5 would drop a late message, but stored reports are late. */
export function readSampleTime(reader: ByteReader, dialect: Dialect, event: HydroEvent): Micros {
  const { time, allowedDelay } = readStamp(reader, dialect, event.received_at);
  event.sent_at = time;
  if (allowedDelay > 0 && event.received_at > time + allowedDelay) event.flags.push('late');
  return time;
}

/** Functions C0, 81, 82 and B0. */
export function readReport(frames: readonly Frame[], settings: Settings, event: HydroEvent): void {
  const layout = layoutOf(frames, settings, event.received_at);
  if (layout instanceof Fault) throw layout;
  if (layout.isGuessed) event.flags.push('assumed');
  if (frames[0]?.afn === Afn.manualReport) event.flags.push('manual');

  // The words come first here, so that an alarm is raised even if the values cannot be read.
  const time = readWords(layout, event);

  const reader = readerOf(layout.values);
  const taken = new Set<string>();
  for (let sensor = 1; reader.remaining > 0; sensor++) {
    for (const sample of layout.type.read(reader, sensor, layout.dialect)) {
      // Two soil probes at one depth are two readings.
      const key = `${sample.quantity} ${sample.channel}`;
      const isTaken = sample.quantity !== 'unmapped' && taken.has(key);
      taken.add(key);
      addSample(
        event,
        time,
        isTaken ? { ...sample, channel: `${sample.channel}#${sensor}` } : sample,
      );
    }
  }
}

/** Reads all but the values, and returns their time. */
function readWords(layout: Layout, event: HydroEvent): Micros {
  const reader = readerOf(layout.data);
  const alarmBefore = layout.isAlarmFirst ? readNamedWord(reader, 'alarm word') : undefined;
  reader.named('values', reader.take(layout.values.length));
  const alarm = alarmBefore ?? readNamedWord(reader, 'alarm word');
  const status = readNamedWord(reader, 'status word');

  const time = layout.stamp ? readSampleTime(reader, layout.dialect, event) : arrivalOf(event);
  addWords(event, time, alarm, status);
  return time;
}

/** Function 84 of SL/T 427. Its tables disagree on what follows the value, so the length decides. */
export function readVoltageReport(data: Buffer, dialect: Dialect, event: HydroEvent): void {
  const reader = readerOf(data);
  const samples = VOLTAGE.read(reader, 1, dialect);

  const stampBytes = reader.remaining >= stampSize(dialect) ? stampSize(dialect) : 0;
  const wordBytes = reader.remaining - stampBytes;
  if (wordBytes !== 0 && wordBytes !== 4) {
    const expected = 'the two words, a time stamp or both after the voltage';
    throw reader.fault('length', `expected ${expected}, found ${reader.remaining} bytes of data`);
  }

  const alarm = wordBytes > 0 ? readNamedWord(reader, 'alarm word') : undefined;
  const status = wordBytes > 0 ? readNamedWord(reader, 'status word') : 0;
  const time = stampBytes > 0 ? readSampleTime(reader, dialect, event) : arrivalOf(event);
  if (alarm !== undefined) addWords(event, time, alarm, status);
  for (const sample of samples) addSample(event, time, sample);
}
