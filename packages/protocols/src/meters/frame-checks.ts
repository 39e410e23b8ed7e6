import { hexOf } from '../bytes/hex.ts';
import { Fault } from '../fault.ts';
import type { FrameFormat } from '../framer.ts';
import { END } from './wire.ts';

/** The edge has checked the frame, but a raw topic can have other writers. */
export function requireOneFrame(format: FrameFormat, bytes: Buffer): void {
  const size = bytes.length === 0 ? 0 : format.sizeAt(bytes, 0);
  if (size === 0 || size !== bytes.length) {
    const reason = `expected one whole frame, found ${bytes.length} other bytes`;
    throw new Fault(`${format.protocol}.incomplete`, reason);
  }
  const fault = format.check(bytes, 0, size);
  if (fault) throw fault;
}

/** What is wrong with a frame's last byte, if anything. */
export function endFault(
  protocol: string,
  bytes: Buffer,
  start: number,
  size: number,
): Fault | undefined {
  const found = bytes[start + size - 1] as number;
  if (found === END) return undefined;
  return new Fault(`${protocol}.end`, `expected 16, found ${hexOf(found, 2)} at byte ${size - 1}`);
}
