import { crc16Xmodem } from '../bytes/xmodem.ts';
import { MeterWriter } from '../meters/wire.ts';

const CHUNK_BYTES = 480;

/** A simulated meter's side of 5.15 and 5.16. What it has fetched outlasts a broken link. */
export class Download {
  private image: Buffer = Buffer.alloc(0);

  /** `offer` is the data field of D001. */
  constructor(readonly offer: Buffer) {}

  get isComplete(): boolean {
    return this.image.length >= this.offer.readUInt32LE();
  }

  get isSound(): boolean {
    return crc16Xmodem(this.image) === this.offer.readUInt16LE(4);
  }

  get version(): number {
    return this.offer.readUInt16BE(6);
  }

  /** The data field of its next D002. */
  get request(): Buffer {
    return new MeterWriter('little').uint(4, this.image.length).uint(2, CHUNK_BYTES).toBytes();
  }

  /** False for a chunk that it has not asked for. */
  take(chunk: Buffer): boolean {
    const isNext = chunk.readUInt32LE(4) === this.image.length;
    if (isNext) this.image = Buffer.concat([this.image, chunk.subarray(10)]);
    return isNext;
  }
}
