// Reads Kafka's record batches, magic 2. kafkajs makes several BigInts and objects for each record,
// which was a fifth of the whole pipeline's work. A test holds this to what kafkajs writes.
import { crc32c } from '@node-rs/crc32';
import { AvroCursor } from '../avro/cursor.ts';
import type { StoredRecord } from '../log.ts';
import { decompress } from './compression.ts';
import { CRC_AT, HEAD_BYTES, TRACE_HEADER } from './record-batch.ts';

const COMPRESSION_BITS = 0x07;
const CONTROL_BIT = 0x20;
const NO_KEY = Buffer.alloc(0);
const TRACEPARENT = /^[0-9a-f-]{55}$/;

export interface Fetched {
  records: StoredRecord[];
  /** The offset to fetch next. Compaction and transactions leave gaps before it. */
  next: number;
}

/** A fetch gives whole batches, so it may begin before `from`. It may end with part of one. */
export function readBatches(
  bytes: Buffer,
  topic: string,
  partition: number,
  from: number,
): Fetched {
  const fetched: Fetched = { records: [], next: from };

  for (let at = 0; at + HEAD_BYTES <= bytes.length; ) {
    const end = at + 12 + bytes.readInt32BE(at + 8);
    if (end > bytes.length) break;

    const base = Number(bytes.readBigInt64BE(at));
    if (
      bytes[at + 16] !== 2 ||
      bytes.readUInt32BE(at + CRC_AT) !== crc32c(bytes.subarray(at + CRC_AT + 4, end))
    ) {
      throw new Error(`the batch at ${topic}/${partition}@${base} is damaged`);
    }

    const attributes = bytes.readInt16BE(at + 21);
    if (!(attributes & CONTROL_BIT)) {
      const body = decompress(attributes & COMPRESSION_BITS, bytes.subarray(at + HEAD_BYTES, end));
      // Kafka's varints are Avro's.
      const cursor = new AvroCursor(body);
      for (let count = bytes.readInt32BE(at + 57); count > 0; count--) {
        const record = readRecord(cursor, topic, partition, base);
        if (record.offset >= from) fetched.records.push(record);
      }
    }
    fetched.next = Math.max(from, base + bytes.readInt32BE(at + 23) + 1);
    at = end;
  }
  return fetched;
}

function readRecord(
  cursor: AvroCursor,
  topic: string,
  partition: number,
  base: number,
): StoredRecord {
  // Its size, attributes and time.
  cursor.long();
  cursor.skip(1);
  cursor.long();

  const offset = base + cursor.long();
  const key = readSized(cursor) ?? NO_KEY;
  const value = readSized(cursor);

  let trace: string | undefined;
  for (let headers = cursor.long(); headers > 0; headers--) {
    const [name, content] = [cursor.string(), readSized(cursor)];
    if (name === TRACE_HEADER) trace = content?.toString().match(TRACEPARENT)?.[0];
  }
  return { topic, partition, offset, key, value, trace };
}

function readSized(cursor: AvroCursor): Buffer | null {
  const size = cursor.long();
  return size < 0 ? null : cursor.bytes.subarray(cursor.skip(size), cursor.at);
}
