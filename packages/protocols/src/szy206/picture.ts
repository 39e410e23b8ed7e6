import type { HydroEvent } from '@thalweg/schemas';
import { hexOf, toHex } from '../bytes/hex.ts';
import { Fault } from '../fault.ts';
import type { Frame } from './frame.ts';
import { dialectsOf, joinedData } from './layout.ts';
import { readerOf } from './numbers.ts';
import { arrivalOf, readSampleTime } from './report.ts';
import type { Settings } from './settings.ts';
import { stampAtEnd, stampSize } from './stamp.ts';

const JPEG_START = Buffer.of(0xff, 0xd8);
const JPEG_END = Buffer.of(0xff, 0xd9);

/** Functions 61 and 83. A time stamp is there if exactly one follows the end of the JPEG. */
export function readPicture(frames: readonly Frame[], settings: Settings, event: HydroEvent): void {
  const { station, afn } = frames[0] as Frame;
  const stamped = dialectsOf(station, settings).find((dialect) => {
    const data = joinedData(frames, stampSize(dialect));
    const endsBefore = data.subarray(0, -stampSize(dialect)).subarray(-2).equals(JPEG_END);
    return endsBefore && !Number.isNaN(stampAtEnd(data, dialect, event.received_at).time);
  });

  const stampBytes = stamped ? stampSize(stamped) : 0;
  const reader = readerOf(joinedData(frames, stampBytes));
  const content = reader.named('picture', reader.take(reader.remaining - stampBytes));
  const time = stamped ? readSampleTime(reader, stamped, event) : arrivalOf(event);

  const isJpeg = content.subarray(0, 2).equals(JPEG_START);
  const media_type = isJpeg ? 'image/jpeg' : 'application/octet-stream';
  if (content.length > 0) {
    event.attachments.push({ station, time, code: hexOf(afn, 2), media_type, content });
  }

  // Parts only count down, so this is the one sign that the first of them were lost.
  if (!isJpeg) {
    const found = toHex(content.subarray(0, 2)) || 'nothing';
    throw new Fault('szy206.picture', `expected a picture that starts with FFD8, found ${found}`);
  }
}
