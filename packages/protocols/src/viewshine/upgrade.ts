import { createHash } from 'node:crypto';
import { z } from 'zod';
import { crc16Xmodem } from '../bytes/xmodem.ts';
import { Fault } from '../fault.ts';
import { parseNote } from '../meters/notes.ts';
import { MeterWriter } from '../meters/wire.ts';
import type { Peer } from '../protocol.ts';
import { MAX_DATA_BYTES } from './frame.ts';
import type { Settings } from './settings.ts';

/** The file's size, the offset and the length. */
const CHUNK_HEAD_BYTES = 10;
/** Progress is noted whenever it has grown by this much. */
const NOTE_EVERY_BYTES = 8192;

const NOTE = 'upgrade';

export const upgradeArguments = z.strictObject({
  file: z.string().min(1).describe("The image's name in `edge.firmwareDir`."),
  version: z
    .string()
    .regex(/^\d\.\d\.\d$/, 'expected a version such as 1.2.5')
    .describe('Its version, as 1.2.5.'),
  kind: z
    .enum(['full', 'differential'])
    .default('full')
    .describe('A whole image, or a difference.'),
  target: z.coerce
    .number()
    .int()
    .min(0)
    .max(255)
    .default(0)
    .describe('Which part. 0 is the main board.'),
});

const progress = z.object({
  version: z.literal(1),
  file: z.string(),
  sha256: z.string(),
  /** The data field of D001, in hex. */
  offer: z.string(),
  /** The furthest byte that the meter has been sent. */
  served: z.int(),
  /** How often it has been taken up again since `served` last grew. */
  resumes: z.int(),
});

type Notes = Pick<Peer, 'note' | 'recall' | 'firmware'>;

const sha256Of = (image: Buffer): string => createHash('sha256').update(image).digest('hex');

function imageOf(peer: Notes, file: string): Buffer | Fault {
  const image =
    peer.firmware?.(file) ??
    new Fault('viewshine.upgrade', 'expected a firmware folder, found none');
  if (image instanceof Fault || image.length > 0) return image;
  return new Fault('viewshine.upgrade', `expected firmware in ${file}, found an empty file`);
}

/** 5.15 and 5.16: the meter pulls the file, at its own pace and from any offset. */
export class Upgrade {
  private notedAt: number;

  private constructor(
    private readonly peer: Notes,
    private readonly station: string,
    private readonly image: Buffer,
    private readonly state: z.output<typeof progress>,
  ) {
    this.notedAt = state.served;
  }

  /** The offer is noted, so that any edge can go on with it. */
  static start(peer: Notes, station: string, given: unknown): Upgrade | Fault {
    const { file, version, kind, target } = upgradeArguments.parse(given);
    const image = imageOf(peer, file);
    if (image instanceof Fault) return image;

    const offer = new MeterWriter('little')
      .uint(4, image.length)
      .uint(2, crc16Xmodem(image))
      .hex(`0${version.replaceAll('.', '')}`)
      .u8(target)
      .u8(Number(kind === 'full'))
      .bytes(Buffer.alloc(8));
    const state = {
      file,
      sha256: sha256Of(image),
      offer: offer.toBytes().toString('hex'),
      served: 0,
      resumes: 0,
    };

    const upgrade = new Upgrade(peer, station, image, { version: 1, ...state });
    upgrade.save();
    return upgrade;
  }

  /** The upgrade that an earlier conversation left unfinished, unless its file has changed since. */
  static unfinished(peer: Notes, station: string): Upgrade | Fault | undefined {
    const state = parseNote(peer.recall(station, NOTE) || undefined, progress);
    if (!state) return undefined;

    const image = imageOf(peer, state.file);
    if (image instanceof Fault) return image;
    if (sha256Of(image) === state.sha256) return new Upgrade(peer, station, image, state);
    return new Fault(
      'viewshine.upgrade',
      `expected ${state.file} as it was offered, found it changed`,
    );
  }

  /** Whatever the meter had begun is over. False if it had begun nothing. */
  static forget(peer: Notes, station: string): boolean {
    const hasBegun = Boolean(peer.recall(station, NOTE));
    if (hasBegun) peer.note(station, NOTE, '');
    return hasBegun;
  }

  /** The data field of D001. */
  get offer(): Buffer {
    return Buffer.from(this.state.offer, 'hex');
  }

  get summary(): { file: string; bytes: number; served: number; sha256: string } {
    const { file, served, sha256 } = this.state;
    return { file, bytes: this.image.length, served, sha256 };
  }

  /** Counts an attempt to take it up unasked. False once they are used up. */
  tryAgain({ upgradeResumes }: Settings): boolean {
    if (this.state.resumes >= upgradeResumes) return false;
    this.state.resumes++;
    this.save();
    return true;
  }

  /** The answer to the data field of D002. Near the end it is shorter than was asked. */
  chunk(request: Buffer): Buffer | Fault {
    const { image, state } = this;
    if (request.length !== 6) {
      return new Fault(
        'viewshine.upgrade',
        `expected an offset and a length, found ${request.length} bytes`,
      );
    }
    const offset = request.readUInt32LE();
    const length = Math.min(request.readUInt16LE(4), MAX_DATA_BYTES - CHUNK_HEAD_BYTES);
    const bytes = image.subarray(offset, offset + length);

    if (bytes.length > 0 && offset + bytes.length > state.served) {
      state.served = offset + bytes.length;
      state.resumes = 0;
      if (state.served >= this.notedAt + NOTE_EVERY_BYTES) this.save();
    }
    const head = new MeterWriter('little')
      .uint(4, image.length)
      .uint(4, offset)
      .uint(2, bytes.length);
    return head.bytes(bytes).toBytes();
  }

  save(): void {
    this.notedAt = this.state.served;
    this.peer.note(this.station, NOTE, JSON.stringify(this.state));
  }
}
