// The stored form of records in the embedded log. `format` in the data directory versions it.
//
//   chunk  = time of writing in ms (f64) | record count (u32) | record...
//   record = key size (u16) | trace size (u8) | value size (i32, -1 for none) | key | trace | value
import type { LogRecord, StoredRecord } from '../log.ts';

const CHUNK_HEAD = 12;
const RECORD_HEAD = 7;

export function writeChunk(records: readonly LogRecord[], writtenAtMs: number): Buffer {
  let size = CHUNK_HEAD;
  for (const { key, value, trace = '' } of records) {
    size += RECORD_HEAD + key.length + trace.length + (value?.length ?? 0);
  }

  const chunk = Buffer.allocUnsafe(size);
  let at = chunk.writeUInt32BE(records.length, chunk.writeDoubleBE(writtenAtMs));
  for (const { key, value, trace = '' } of records) {
    at = chunk.writeUInt16BE(key.length, at);
    at = chunk.writeUInt8(trace.length, at);
    at = chunk.writeInt32BE(value ? value.length : -1, at);
    at += key.copy(chunk, at);
    if (trace) at += chunk.write(trace, at, 'latin1');
    if (value) at += value.copy(chunk, at);
  }
  return chunk;
}

export function writtenAtOf(chunk: Buffer): number {
  return chunk.readDoubleBE(0);
}

/** `end` is the offset after the chunk's last record. */
export function readChunk(chunk: Buffer, topic: string, end: number): StoredRecord[] {
  const records: StoredRecord[] = [];
  let at = CHUNK_HEAD;

  for (let offset = end - chunk.readUInt32BE(8); offset < end; offset++) {
    const keyStart = at + RECORD_HEAD;
    const traceStart = keyStart + chunk.readUInt16BE(at);
    const valueStart = traceStart + chunk.readUInt8(at + 2);
    const valueSize = chunk.readInt32BE(at + 3);
    at = valueStart + Math.max(valueSize, 0);

    records.push({
      topic,
      partition: 0,
      offset,
      key: chunk.subarray(keyStart, traceStart),
      value: valueSize < 0 ? null : chunk.subarray(valueStart, at),
      trace: valueStart > traceStart ? chunk.toString('latin1', traceStart, valueStart) : undefined,
    });
  }
  return records;
}
