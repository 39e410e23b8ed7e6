import { Fault } from '../fault.ts';
import type { MeterReader } from '../meters/wire.ts';
import { MAX_MESSAGE_BYTES, type Peer } from '../protocol.ts';
import type { TimeZone } from '../time-zone.ts';
import { isSamePicture, type PicturePart, readPicturePart } from './picture.ts';
import { itemsOf, Tag } from './tlv.ts';

interface Unfinished {
  first: PicturePart;
  /** The frame that brought each part, by its number. */
  frames: Map<number, Buffer>;
  size: number;
  /** It is whole, or given up. Any more parts of it are let pass. */
  isOver: boolean;
}

/**
 * A.2.13: a picture comes in the reports of several frames. Each is acknowledged, and so
 * published, by itself. Once all have come they are published again as one message, which gives
 * the picture and nothing else.
 */
export class PictureAssembly {
  private readonly unfinished = new Map<string, Unfinished>();
  private heldBytes = 0;

  constructor(private readonly peer: Peer) {}

  add(station: string, frame: Buffer, parts: PicturePart[]): void {
    const copy = Buffer.from(frame);

    for (const part of partsToJoin(parts)) {
      const picture = this.pictureOf(station, part);
      if (picture.isOver || picture.frames.has(part.index)) continue;

      picture.frames.set(part.index, copy);
      picture.size += frame.length;
      this.heldBytes += frame.length;

      if (picture.size > MAX_MESSAGE_BYTES || !this.peer.hold(this.heldBytes)) {
        const limit = `at most ${MAX_MESSAGE_BYTES} bytes, and room for it in the edge`;
        this.drop(station, picture, `expected a picture of ${limit}, found no room`);
      } else if (picture.frames.size === part.total) {
        this.finish(station, picture);
      }
    }
  }

  end(): void {
    for (const [station, picture] of this.unfinished) this.giveUp(station, picture);
    this.unfinished.clear();
  }

  private pictureOf(station: string, part: PicturePart): Unfinished {
    const known = this.unfinished.get(station);
    if (known && isSamePicture(known.first, part)) return known;
    if (known) this.giveUp(station, known);

    const first = { ...part, content: Buffer.alloc(0) };
    const picture = { first, frames: new Map(), size: 0, isOver: false };
    this.unfinished.set(station, picture);
    return picture;
  }

  private finish(station: string, picture: Unfinished): void {
    const frames = distinctFrames(picture);
    // A single frame that holds all the parts has given its picture already.
    if (frames.length > 1)
      this.peer.publish({ station, bytes: Buffer.concat(frames), secrets: [] });
    this.release(picture);
  }

  private giveUp(station: string, picture: Unfinished): void {
    if (picture.isOver) return;
    const { first, frames } = picture;
    this.drop(station, picture, `expected ${first.total} parts of a picture, found ${frames.size}`);
  }

  /** The parts are all among the raw messages, so the letter holds only the first. */
  private drop(station: string, picture: Unfinished, reason: string): void {
    const [bytes = Buffer.alloc(0)] = distinctFrames(picture);
    this.peer.reject(new Fault('cuwa.picture', reason), { station, bytes, secrets: [] });
    this.release(picture);
  }

  private release(picture: Unfinished): void {
    this.heldBytes -= picture.size;
    Object.assign(picture, { frames: new Map(), size: 0, isOver: true });
    this.peer.hold(this.heldBytes);
  }
}

/**
 * A frame can end one picture and begin the next. Any between them lie wholly in it, or are
 * damaged, and would each leave the frame as a dead letter.
 */
function partsToJoin(parts: PicturePart[]): PicturePart[] {
  const split = parts.filter(({ total }) => total > 1);
  const [first, last] = [split[0], split.at(-1)];
  if (!first || !last) return [];

  const partsOf = (one: PicturePart): PicturePart[] =>
    split.filter((part) => isSamePicture(part, one));
  return isSamePicture(first, last) ? partsOf(first) : [...partsOf(first), ...partsOf(last)];
}

function distinctFrames({ frames }: Unfinished): Buffer[] {
  const inOrder = [...frames].sort(([a], [b]) => a - b).map(([, frame]) => frame);
  return inOrder.filter((frame, at) => !inOrder[at - 1]?.equals(frame));
}

/** The parts in a report. What is damaged is left to the decoder, which says why. */
export function picturePartsOf(items: MeterReader, zone: TimeZone): PicturePart[] {
  const parts: PicturePart[] = [];
  try {
    for (const { tag, value } of itemsOf(items)) {
      if (tag === Tag.picture) parts.push(readPicturePart(value, zone));
    }
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
  }
  return parts;
}
