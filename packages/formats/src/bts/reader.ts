import { FormatError } from '../format-error.ts';
import { HEADER_BYTES, type Header, readHeader } from './header.ts';
import { positionOf, readSamples, scaled } from './samples.ts';
import type { Scalar } from './types.ts';
import { timeAt, windowOf } from './window.ts';

/** A file that can be read at any position. */
export interface Seekable {
  size: number;
  read(position: number, length: number): Promise<Uint8Array>;
}

export interface Sample {
  time: Scalar;
  /** With scaling applied. */
  value: Scalar;
}

const SAMPLES_PER_READ = 16_384;

/** Reads the header, and checks that the file holds the samples that it announces. */
export async function inspect(file: Seekable): Promise<Header> {
  const header = readHeader(await file.read(0, Math.min(HEADER_BYTES, file.size)));
  const size = positionOf(header, header.count);
  if (file.size < size) {
    throw new FormatError(
      'bts.short',
      `expected ${size} bytes for ${header.count} samples, found ${file.size}`,
    );
  }
  return header;
}

/** The samples from `from` to `to`, both included. No other part of the data is read. */
export async function* readWindow(
  file: Seekable,
  header: Header,
  from?: Scalar,
  to?: Scalar,
): AsyncGenerator<Sample[]> {
  const { first, end } = windowOf(header, from, to);

  for (let index = first; index < end; index += SAMPLES_PER_READ) {
    const start = positionOf(header, index);
    const length = positionOf(header, Math.min(index + SAMPLES_PER_READ, end)) - start;
    const bytes = await file.read(start, length);
    if (bytes.length < length) {
      throw new FormatError('bts.short', `the file ended at byte ${start + bytes.length}`);
    }

    yield readSamples(header, bytes).map((raw, offset) => ({
      time: timeAt(header.time, index + offset),
      value: scaled(header, raw),
    }));
  }
}
