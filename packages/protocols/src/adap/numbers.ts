import { fromHex } from '../bytes/hex.ts';
import { decimalOfFloat } from '../sent-units.ts';
import type { Settings } from './settings.ts';

/** 2.5, Zahlenart. */
export const NUMBER_TYPES = {
  F: { size: 4, read: (bytes: Buffer): number => decimalOfFloat(bytes.readFloatBE()) + 0 },
  L: { size: 4, read: (bytes: Buffer): number => bytes.readUInt32BE() },
  VL: { size: 4, read: (bytes: Buffer): number => bytes.readInt32BE() },
  S: { size: 2, read: (bytes: Buffer): number => bytes.readUInt16BE() },
  VS: { size: 2, read: (bytes: Buffer): number => bytes.readInt16BE() },
} as const;

export type NumberType = keyof typeof NUMBER_TYPES;

/** Undefined unless the text has just the digits of its type: one lost would change the value. */
export function readNumber(
  text: string,
  type: NumberType,
  order: Settings['byteOrder'],
): number | undefined {
  const { size, read } = NUMBER_TYPES[type];
  const bytes = fromHex(text);
  if (bytes?.length !== size) return undefined;
  return read(order === 'big-endian' ? bytes : bytes.reverse());
}
