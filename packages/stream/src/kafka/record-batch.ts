// Kafka's record batch, magic 2. kafkajs takes longer to encode a record than we take to decode a
// frame, so this is tuned: see `npm run bench -- decoder`, and the test against kafkajs.
import { crc32c } from '@node-rs/crc32';
import type { LogRecord } from '../log.ts';

export const TRACE_HEADER = 'traceparent';

export const HEAD_BYTES = 61;
export const CRC_AT = 17;

/** `schemaIds` translates the id at the start of each value. */
export function encodeBatch(
  records: readonly LogRecord[],
  timeMs: number,
  schemaIds?: ReadonlyMap<number, number>,
): Buffer {
  let room = HEAD_BYTES;
  for (const { key, value, trace } of records) {
    room += 24 + key.length + (value?.length ?? 0) + (trace ? 16 + trace.length : 0);
  }

  const bytes = Buffer.allocUnsafe(room);
  let at = HEAD_BYTES;
  for (let index = 0; index < records.length; index++) {
    at = writeRecord(bytes, at, index, records[index] as LogRecord, schemaIds);
  }

  bytes.fill(0, 0, HEAD_BYTES);
  bytes.writeInt32BE(at - 12, 8);
  bytes[16] = 2;
  bytes.writeInt32BE(records.length - 1, 23);
  bytes.writeBigInt64BE(BigInt(timeMs), 27);
  bytes.writeBigInt64BE(BigInt(timeMs), 35);
  // No producer id, epoch or sequence.
  bytes.fill(0xff, 43, 57);
  bytes.writeInt32BE(records.length, 57);
  bytes.writeUInt32BE(crc32c(bytes.subarray(CRC_AT + 4, at)), CRC_AT);
  return bytes.subarray(0, at);
}

function writeRecord(
  bytes: Buffer,
  start: number,
  index: number,
  { key, value, trace }: LogRecord,
  schemaIds: ReadonlyMap<number, number> | undefined,
): number {
  const valueSize = value ? sized(value.length) : 1;
  const headerSize = trace ? sized(TRACE_HEADER.length) + sized(trace.length) : 0;
  const size = 2 + varintSize(index) + sized(key.length) + valueSize + 1 + headerSize;

  let at = writeVarint(bytes, start, size);
  // Attributes, and the difference in time.
  bytes[at++] = 0;
  bytes[at++] = 0;
  at = writeVarint(bytes, at, index);
  at = writeSized(bytes, at, key);
  at = value ? writeSized(bytes, at, value) : writeVarint(bytes, at, -1);

  if (schemaIds && value && value.length >= 5) {
    const id = schemaIds.get(value.readUInt32BE(1));
    if (id !== undefined) bytes.writeUInt32BE(id, at - value.length + 1);
  }

  at = writeVarint(bytes, at, trace ? 1 : 0);
  if (!trace) return at;
  at = writeSized(bytes, at, Buffer.from(TRACE_HEADER));
  return writeSized(bytes, at, Buffer.from(trace, 'latin1'));
}

function varintSize(value: number): number {
  return value < 64 ? 1 : Math.ceil((33 - Math.clz32(value)) / 7);
}

function sized(length: number): number {
  return varintSize(length) + length;
}

function writeVarint(bytes: Buffer, start: number, value: number): number {
  let at = start;
  let rest = (value << 1) ^ (value >> 31);
  for (; rest > 0x7f; rest >>>= 7) bytes[at++] = rest | 0x80;
  bytes[at++] = rest;
  return at;
}

function writeSized(bytes: Buffer, start: number, content: Buffer): number {
  const at = writeVarint(bytes, start, content.length);
  bytes.set(content, at);
  return at + content.length;
}
