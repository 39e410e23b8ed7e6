import { ByteReader } from '../bytes/reader.ts';
import { nameField } from '../explain.ts';
import { pair } from './mant.ts';

/** IND API figure 3-2: a type, a length and a value. */
export interface Element {
  type: number;
  /** A cursor over the value, within the bytes of the whole frame. */
  value: ByteReader;
}

/** A type or a length: one byte, or fifteen bits if the top bit is set. */
export function readExtensible(reader: ByteReader): number {
  return reader.peek() & 0x80 ? reader.u16() & 0x7fff : reader.u8();
}

export function writeExtensible(value: number): number[] {
  return value < 0x80 ? [value] : pair(0x8000 | value);
}

/** A cursor over the next bytes, which the outer one moves past. */
export function enter(reader: ByteReader, length: number): ByteReader {
  const start = reader.skip(length);
  return new ByteReader('alert2', reader.bytes, start, start + length);
}

export function readElements(reader: ByteReader): Element[] {
  const elements: Element[] = [];
  while (reader.remaining > 0) {
    const start = reader.position;
    const type = readExtensible(reader);
    const value = enter(reader, readExtensible(reader));
    nameField(reader.bytes, start, value.position, 'type and length', type);
    elements.push({ type, value });
  }
  return elements;
}

export function writeElement(type: number, ...parts: (Uint8Array | number[])[]): Buffer {
  const value = Buffer.concat(parts.map((part) => Buffer.from(part)));
  return Buffer.from([...writeExtensible(type), ...writeExtensible(value.length), ...value]);
}

/** All of a value as an unsigned integer. Receivers differ in the widths that they send. */
export function readUnsigned(value: ByteReader): number {
  return value.rest().reduce((sum, byte) => sum * 256 + byte, 0);
}

export function writeUnsigned(value: number, size: number): Buffer {
  const bytes = Buffer.alloc(size);
  bytes.writeUIntBE(value, 0, size);
  return bytes;
}
