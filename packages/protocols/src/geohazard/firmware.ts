import { createHash } from 'node:crypto';
import { Fault } from '../fault.ts';
import { withLength } from './data-point.ts';
import { quoted } from './json.ts';

/** Table D.4 gives two bytes each to a packet's size and to their count. */
const MOST = 0xffff;
const KILOBYTE = 1024;

export function md5Of(image: Buffer): string {
  return createHash('md5').update(image).digest('hex');
}

/**
 * 8.6.17: the middle of the range that the device takes. The text says bytes and its example is
 * `0.05,100`, so a range with a fraction is read as kilobytes.
 */
export function packetSizeFor(range: string, imageSize: number): number | Fault {
  const [low = 0, high = 0] = /^([\d.]+) *, *([\d.]+)$/.exec(range)?.slice(1).map(Number) ?? [];
  const unit = Number.isInteger(low) && Number.isInteger(high) ? 1 : KILOBYTE;
  const size = Math.min(Math.floor(((low + high) / 2) * unit), MOST);

  if (size >= Math.min(low, high) * unit && imageSize / size <= MOST) return size;
  const expected = `expected packet sizes that carry ${imageSize} bytes in ${MOST} packets`;
  return new Fault('geohazard.range', `${expected}, found ${quoted(range)}`);
}

/** Table D.4. */
export function firmwarePackets(image: Buffer, size: number): Buffer[] {
  const count = Math.ceil(image.length / size);

  return Array.from({ length: count }, (_, index) => {
    const content = image.subarray(index * size, (index + 1) * size);
    const head = Buffer.alloc(6);
    head.writeUInt16BE(index, 0);
    head.writeUInt16BE(content.length, 2);
    head.writeUInt16BE(count, 4);

    const tail = index === count - 1 ? [withLength(Buffer.from(md5Of(image)))] : [];
    return Buffer.concat([head, content, ...tail]);
  });
}
