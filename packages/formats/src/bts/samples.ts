import { FormatError } from '../format-error.ts';
import { HEADER_BYTES, type Header } from './header.ts';
import { ACCESS, fits, isInteger, type Scalar, viewOf } from './types.ts';

type Encoding = Pick<Header, 'dataType' | 'byteOrder'>;

/** Where a sample starts in the file. That of sample `count` is the file's size. */
export function positionOf({ dataType }: Encoding, index: number): number {
  return HEADER_BYTES + index * ACCESS[dataType].size;
}

/** The raw values in some of a file's data bytes. */
export function readSamples({ dataType, byteOrder }: Encoding, bytes: Uint8Array): Scalar[] {
  const { size, get } = ACCESS[dataType];
  const view = viewOf(bytes);
  return Array.from({ length: Math.floor(bytes.length / size) }, (_, index) =>
    get(view, index * size, byteOrder === 'little'),
  );
}

export function writeSamples({ dataType, byteOrder }: Encoding, raw: ArrayLike<Scalar>): Buffer {
  const { size, set } = ACCESS[dataType];
  const bytes = Buffer.alloc(raw.length * size);
  const view = viewOf(bytes);

  for (let index = 0; index < raw.length; index++) {
    const value = raw[index] as Scalar;
    if (!fits(dataType, value)) {
      throw new FormatError('bts.range', `expected a ${dataType}, found ${value}`);
    }
    set(view, index * size, value, byteOrder === 'little');
  }
  return bytes;
}

/** Equation 2. It is exact where data and scaling are both integers, and in doubles otherwise. */
export function scaled({ scaling, dataType }: Header, raw: Scalar): Scalar {
  if (!scaling) return raw;
  if (isInteger(scaling.type) && isInteger(dataType)) {
    return BigInt(scaling.offset) + BigInt(scaling.factor) * BigInt(raw);
  }
  return Number(scaling.offset) + Number(scaling.factor) * Number(raw);
}
