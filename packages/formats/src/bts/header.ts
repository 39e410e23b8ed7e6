import { FormatError } from '../format-error.ts';
import {
  ACCESS,
  type ByteOrder,
  fits,
  NUMBER_TYPES,
  type NumberType,
  type Scalar,
  viewOf,
} from './types.ts';

export const HEADER_BYTES = 64;
export const MAX_SAMPLES = 2 ** 31 - 1;

/** `draft` is table 2 of the specification of 19 November 2019, which no release implements. */
export const LAYOUTS = ['released', 'draft'] as const;
export type Layout = (typeof LAYOUTS)[number];

/** Equation 1: sample i lies at `start + i * step`. The format names no unit and no epoch. */
export type TimeAxis =
  { type: 'long'; start: bigint; step: bigint } | { type: 'double'; start: number; step: number };

/** Equation 2: a value is `offset + factor * raw`. */
export interface Scaling {
  type: NumberType;
  offset: Scalar;
  factor: Scalar;
}

export interface Header {
  layout: Layout;
  byteOrder: ByteOrder;
  time: TimeAxis;
  scaling: Scaling | undefined;
  dataType: NumberType;
  count: number;
}

/** The fields that both layouts share. */
const AT = { marker: 0, timeType: 2, start: 3, step: 11 };

/** Where the other fields are, and the identifier of `byte`, from which the types count up. */
const FIELDS = {
  released: { firstId: 1, scalingType: 19, offset: 20, factor: 28, dataType: 59, count: 60 },
  draft: { firstId: 0, dataType: 19, scalingType: 20, offset: 21, factor: 29, count: 37 },
};

/** In the draft, this bit of the data type announces scaling. The release has the type 0 for none. */
const DRAFT_SCALED = 0x80;

const LAYOUT_BY_TIME_TYPE: Record<number, Layout> = {
  3: 'draft',
  4: 'released',
  5: 'draft',
  6: 'released',
};

export function readHeader(bytes: Uint8Array): Header {
  if (bytes.length < HEADER_BYTES) {
    throw new FormatError('bts.short', `expected a header of 64 bytes, found ${bytes.length}`);
  }
  const view = viewOf(bytes);
  const byteOrder = byteOrderOf(view);
  const layout = layoutOf(view);
  const fields = FIELDS[layout];
  const read = (type: NumberType, at: number) => ACCESS[type].get(view, at, byteOrder === 'little');

  const typeAt = (at: number, mask = 0xff): NumberType => {
    const id = view.getUint8(at) & mask;
    const type = NUMBER_TYPES[id - fields.firstId];
    if (type) return type;
    const range = `${fields.firstId} to ${fields.firstId + NUMBER_TYPES.length - 1}`;
    throw new FormatError('bts.type', `expected a type from ${range}, found ${id} at byte ${at}`);
  };

  const isScaled =
    layout === 'draft'
      ? (view.getUint8(fields.dataType) & DRAFT_SCALED) !== 0
      : view.getUint8(fields.scalingType) !== 0;
  const scalingType = isScaled ? typeAt(fields.scalingType) : undefined;
  const timeType = typeAt(AT.timeType);
  const time = { type: timeType, start: read(timeType, AT.start), step: read(timeType, AT.step) };

  return checked({
    layout,
    byteOrder,
    time: time as TimeAxis,
    scaling: scalingType && {
      type: scalingType,
      offset: read(scalingType, fields.offset),
      factor: read(scalingType, fields.factor),
    },
    dataType: typeAt(fields.dataType, layout === 'draft' ? ~DRAFT_SCALED : 0xff),
    count: Number(read('int', fields.count)),
  });
}

export function writeHeader(header: Header): Buffer {
  const { layout, byteOrder, time, scaling, dataType, count } = checked(header);
  const bytes = Buffer.alloc(HEADER_BYTES);
  const fields = FIELDS[layout];
  const idOf = (type: NumberType) => NUMBER_TYPES.indexOf(type) + fields.firstId;

  const write = (type: NumberType, at: number, value: Scalar) => {
    if (!fits(type, value)) {
      throw new FormatError('bts.range', `expected a ${type} for byte ${at}, found ${value}`);
    }
    ACCESS[type].set(viewOf(bytes), at, value, byteOrder === 'little');
  };

  write('short', AT.marker, 1);
  bytes[AT.timeType] = idOf(time.type);
  write(time.type, AT.start, time.start);
  write(time.type, AT.step, time.step);
  bytes[fields.dataType] = idOf(dataType) | (scaling && layout === 'draft' ? DRAFT_SCALED : 0);
  write('int', fields.count, count);

  if (scaling) {
    bytes[fields.scalingType] = idOf(scaling.type);
    write(scaling.type, fields.offset, scaling.offset);
    write(scaling.type, fields.factor, scaling.factor);
  }
  return bytes;
}

/** The marker is 1. Swapped it reads 256, not the -128 of clause 3. */
function byteOrderOf(view: DataView): ByteOrder {
  const marker = view.getUint16(AT.marker);
  if (marker === 1) return 'big';
  if (marker === 256) return 'little';

  const found = marker.toString(16).toUpperCase().padStart(4, '0');
  throw new FormatError(
    'bts.marker',
    `not a BinaryTimeseries file: expected 0001 or 0100, found ${found} at byte 0`,
  );
}

function layoutOf(view: DataView): Layout {
  const id = view.getUint8(AT.timeType);
  const layout = LAYOUT_BY_TIME_TYPE[id];
  if (layout) return layout;
  throw new FormatError(
    'bts.type',
    `expected the time type 4 or 6 (3 or 5 in the draft), found ${id} at byte ${AT.timeType}`,
  );
}

function checked(header: Header): Header {
  const { count, time } = header;
  if (!(count >= 1 && count <= MAX_SAMPLES)) {
    throw new FormatError('bts.count', `expected 1 to ${MAX_SAMPLES} samples, found ${count}`);
  }

  const areFinite = Number.isFinite(Number(time.start)) && Number.isFinite(Number(time.step));
  const advances = time.step > 0 || (count === 1 && Number(time.step) === 0);
  if (!areFinite || !advances) {
    throw new FormatError(
      'bts.axis',
      `expected a finite start and a step above 0, found ${time.start} and ${time.step}`,
    );
  }
  return header;
}
