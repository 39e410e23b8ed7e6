import type { Micros } from '@thalweg/schemas';
import type { MeterReport } from '../meters/report.ts';
import type { MeterReader } from '../meters/wire.ts';
import type { TimeZone } from '../time-zone.ts';

const LAST = 0x8000;
/** The standard gives no size or layout for type 0, a black and white bitmap. */
const MEDIA_TYPES = ['application/octet-stream', 'image/jpeg', 'image/jpeg'];

export interface PicturePart {
  takenAt: Micros;
  type: number;
  total: number;
  /** From 1. */
  index: number;
  content: Buffer;
}

/** Table A.16 (图像数据). */
export function readPicturePart(value: MeterReader, zone: TimeZone): PicturePart {
  const takenAt = value.namedTime('taken at', value.clock(zone));
  const type = value.named('picture type', value.u8());
  const total = value.named('parts', value.u16());
  const index = value.named('part', value.u16() & ~LAST);
  if (index < 1 || index > total) {
    throw value.fault('picture', `expected a part from 1 to ${total}, found ${index}`);
  }

  const size = value.named('part length', value.u16());
  return { takenAt, type, total, index, content: value.named('picture', value.take(size)) };
}

export function isSamePicture(one: PicturePart, other: PicturePart): boolean {
  return one.takenAt === other.takenAt && one.type === other.type && one.total === other.total;
}

/** Files each picture that the parts make whole. Of any other, it notes which parts came. */
export function filePictures(parts: PicturePart[], report: MeterReport): void {
  for (let rest = parts; rest[0]; ) {
    const first = rest[0];
    const own = rest.filter((part) => isSamePicture(part, first));
    rest = rest.filter((part) => !isSamePicture(part, first));

    own.sort((a, b) => a.index - b.index);
    const contents = new Map(own.map(({ index, content }) => [index, content]));
    if (contents.size === first.total) {
      const mediaType = MEDIA_TYPES[first.type] ?? 'application/octet-stream';
      const content = Buffer.concat([...contents.values()]);
      report.attachment(`40.${first.type}`, first.takenAt, mediaType, content);
    } else {
      const found = { parts: [...contents.keys()], of: first.total };
      report.property('picture_parts', first.takenAt, found);
    }
  }
}
