import { type Micros, SECOND } from '@thalweg/schemas';
import { Fault } from '../fault.ts';
import type { Peer } from '../protocol.ts';
import { type Frame, messageOf, readFrame } from './frame.ts';
import { isPicture } from './functions.ts';
import type { Settings } from './settings.ts';

/** The note, in its first form, that lets another link finish a message. */
const NOTE = 'parts.1';
const MAX_NOTED_BYTES = 8192;

interface Open {
  frames: Frame[];
  /** A part before the last one is missing, so the values would be misplaced. */
  hasGap: boolean;
  deadline: Micros;
}

interface Noted extends Omit<Open, 'frames'> {
  frames: string[];
}

/** What became of a part. All but a refused one are durable, and may be confirmed. */
export type PartResult = Frame[] | 'kept' | 'refused';

/**
 * Notes 3.9: joins the parts of one station's split messages. They count down to 1, and nothing
 * marks the first. So the parts so far are noted: without that, the rest of a message on a new
 * connection would pass for a whole one, and its third gauge for the first.
 */
export class Parts {
  private open: Open | undefined;
  /** To know a last part that comes again because its confirmation was lost. */
  private finished: { last: Frame; until: Micros } | undefined;

  constructor(
    private readonly peer: Peer<Settings>,
    private readonly station: string,
    /** Tells the link that `size` has changed. False if there is no room for it. */
    private readonly declareSize: () => boolean,
  ) {}

  get deadline(): Micros {
    return this.open?.deadline ?? Number.POSITIVE_INFINITY;
  }

  get size(): number {
    return this.open?.frames.reduce((sum, { bytes }) => sum + bytes.length, 0) ?? 0;
  }

  add(part: Frame, settings: Settings, now: Micros): PartResult {
    const deadline = now + settings.partWaitS * SECOND;
    this.open ??= this.recall(part, now);

    const isRecent = !this.open && this.finished && now < this.finished.until;
    const previous = isRecent ? this.finished?.last : this.open?.frames.at(-1);
    if (previous && isSamePart(previous, part)) {
      this.peer.count('repeated_part');
      if (this.open) this.open.deadline = deadline;
      return 'kept';
    }

    const open = this.join(part, deadline);
    if (part.partsLeft === 1) return this.finish(open, part);

    if (!this.declareSize()) {
      this.abandon(new Fault('szy206.too_large', 'the memory for unfinished messages is full'));
      return 'refused';
    }
    this.peer.publish(messageOf([part]));
    this.note(part, open);
    return 'kept';
  }

  /** Hands the parts that have come to the dead letters. */
  abandon(fault?: Fault): void {
    if (!this.open) return;

    const { frames } = this.open;
    const found = frames.map(({ partsLeft }) => partsLeft).join(', ');
    const reason = `expected parts that count down to 1, found ${found}`;
    this.peer.reject(fault ?? new Fault('szy206.missing_part', reason), messageOf(frames));
    this.open = undefined;
    this.declareSize();
  }

  private join(part: Frame, deadline: Micros): Open {
    const previous = this.open?.frames.at(-1);
    if (previous && !follows(previous, part)) this.abandon();

    // A message of one part need not be split. Only a picture shows whether it has its beginning.
    const isOrphan = part.partsLeft === 1 && !isPicture(part.afn);
    const open = this.open ?? { frames: [], hasGap: isOrphan, deadline };
    const expected = (open.frames.at(-1)?.partsLeft ?? Number.NaN) - 1;
    if ((part.partsLeft as number) < expected) open.hasGap = true;

    open.frames.push(part);
    open.deadline = deadline;
    this.open = open;
    return open;
  }

  private finish(open: Open, last: Frame): PartResult {
    this.finished = { last, until: open.deadline };
    this.note(last, undefined);
    if (open.hasGap) {
      this.abandon();
      return 'kept';
    }
    this.open = undefined;
    this.declareSize();
    return open.frames;
  }

  private note(part: Frame, open: Open | undefined): void {
    if (isPicture(part.afn)) return;

    const isTooLong = this.size > MAX_NOTED_BYTES;
    const noted: Noted | undefined = open && {
      frames: (isTooLong ? [part] : open.frames).map(({ bytes }) => bytes.toString('hex')),
      hasGap: open.hasGap || isTooLong,
      deadline: open.deadline,
    };
    this.peer.note(this.station, NOTE, noted ? JSON.stringify(noted) : '');
  }

  private recall(part: Frame, now: Micros): Open | undefined {
    const text = this.peer.recall(this.station, NOTE);
    if (!text) return undefined;

    const noted: Noted = JSON.parse(text);
    const frames = noted.frames.map((hex) => readFrame(Buffer.from(hex, 'hex')));
    const last = frames.at(-1) as Frame;
    const goesOn = follows(last, part) || isSamePart(last, part);
    return goesOn && now < noted.deadline ? { ...noted, frames } : undefined;
  }
}

function follows(previous: Frame, part: Frame): boolean {
  const isLater = (part.partsLeft as number) < (previous.partsLeft as number);
  return isLater && part.afn === previous.afn && part.type === previous.type;
}

/** Notes 2.9: another try differs in its frame count. */
function isSamePart(a: Frame, b: Frame): boolean {
  return a.afn === b.afn && a.partsLeft === b.partsLeft && a.data.equals(b.data);
}
