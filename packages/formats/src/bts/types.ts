/** Table 1, in the order of its identifiers. All are signed. */
export const NUMBER_TYPES = ['byte', 'short', 'int', 'long', 'float', 'double'] as const;

export type NumberType = (typeof NUMBER_TYPES)[number];
export type ByteOrder = 'big' | 'little';

/** A `long` is a bigint, because a time in nanoseconds does not fit a double. */
export type Scalar = number | bigint;

interface Access {
  size: number;
  get(view: DataView, at: number, isLittle: boolean): Scalar;
  set(view: DataView, at: number, value: Scalar, isLittle: boolean): void;
}

export const ACCESS: Record<NumberType, Access> = {
  byte: {
    size: 1,
    get: (view, at) => view.getInt8(at),
    set: (view, at, value) => view.setInt8(at, Number(value)),
  },
  short: {
    size: 2,
    get: (view, at, isLittle) => view.getInt16(at, isLittle),
    set: (view, at, value, isLittle) => view.setInt16(at, Number(value), isLittle),
  },
  int: {
    size: 4,
    get: (view, at, isLittle) => view.getInt32(at, isLittle),
    set: (view, at, value, isLittle) => view.setInt32(at, Number(value), isLittle),
  },
  long: {
    size: 8,
    get: (view, at, isLittle) => view.getBigInt64(at, isLittle),
    set: (view, at, value, isLittle) => view.setBigInt64(at, BigInt(value), isLittle),
  },
  float: {
    size: 4,
    get: (view, at, isLittle) => view.getFloat32(at, isLittle),
    set: (view, at, value, isLittle) => view.setFloat32(at, Number(value), isLittle),
  },
  double: {
    size: 8,
    get: (view, at, isLittle) => view.getFloat64(at, isLittle),
    set: (view, at, value, isLittle) => view.setFloat64(at, Number(value), isLittle),
  },
};

export function isInteger(type: NumberType): boolean {
  return type !== 'float' && type !== 'double';
}

/** Whether a value can be written without wrapping or truncation. Floating types round. */
export function fits(type: NumberType, value: Scalar): boolean {
  if (!isInteger(type)) return true;
  if (typeof value === 'number' && !Number.isInteger(value)) return false;
  return BigInt.asIntN(ACCESS[type].size * 8, BigInt(value)) === BigInt(value);
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}
