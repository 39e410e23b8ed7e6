import { createHash } from 'node:crypto';
import type { Database, RootDatabase } from 'lmdb';
import { type LogRecord, type StoredRecord, sizeOf } from '../log.ts';
import type { Topic } from '../topics.ts';
import { readChunk, writeChunk, writtenAtOf } from './chunk.ts';

const CHUNK_BYTES = 256 * 1024;

/** One topic in LMDB. Its methods that write must be called inside a transaction. */
export class Shelf {
  /** Runs of records, each under the offset that follows its last. */
  private readonly chunks: Database<Buffer, number>;
  /** For a state topic: the chunk that holds each key. */
  private readonly index: Database<number, Buffer> | undefined;
  /** Readers see nothing from here on, since it may not be on disk yet. */
  durableEnd: number;

  constructor(
    root: RootDatabase,
    /** The next offset of each topic. It outlives the chunks, so no offset is used twice. */
    private readonly ends: Database<number, string>,
    readonly topic: Topic,
  ) {
    const { name, kind } = topic;
    this.chunks = root.openDB({ name: `chunks ${name}`, encoding: 'binary' });
    if (kind === 'state') this.index = root.openDB({ name: `keys ${name}`, keyEncoding: 'binary' });
    this.durableEnd = ends.get(name) ?? 0;
  }

  /** What it takes on disk. */
  get bytes(): number {
    const stats = this.chunks.getStats() as Record<string, number>;
    const { pageSize = 0, treeLeafPageCount = 0, overflowPages = 0 } = stats;
    return pageSize * (treeLeafPageCount + overflowPages);
  }

  /** Returns the new end. */
  add(records: readonly LogRecord[]): number {
    let end = this.ends.get(this.topic.name) ?? 0;
    let run: LogRecord[] = [];
    let size = 0;

    for (const [position, record] of records.entries()) {
      run.push(record);
      size += sizeOf(record);
      // A state topic has a chunk for each record, so that each can be replaced.
      if (!this.index && size < CHUNK_BYTES && position < records.length - 1) continue;

      end += run.length;
      this.chunks.putSync(end, writeChunk(run, Date.now()));
      if (this.index) this.supersede(this.index, record.key, end);
      run = [];
      size = 0;
    }
    this.ends.putSync(this.topic.name, end);
    return end;
  }

  /** Some records from `offset` on, and the offset from which to go on. */
  read(offset: number, maxBytes: number): { records: StoredRecord[]; next: number } {
    const records: StoredRecord[] = [];
    let size = 0;

    // A snapshot from before the last write would pass for a gap, and its records be skipped.
    this.chunks.resetReadTxn();
    const range = { start: offset + 1, end: this.durableEnd + 1 };
    for (const { key: end, value: chunk } of this.chunks.getRange(range)) {
      for (const record of readChunk(chunk, this.topic.name, end)) {
        if (record.offset >= offset) records.push(record);
      }
      size += chunk.length;
      if (size >= maxBytes) return { records, next: end };
    }
    return { records, next: this.durableEnd };
  }

  /** The chunks that lie wholly before `offset`, and were written before `timeMs`. */
  expired(offset: number, timeMs: number): number[] {
    const ends: number[] = [];
    for (const end of this.chunks.getKeys({ end: offset + 1 })) {
      if (Number.isFinite(timeMs) && writtenAtOf(this.chunks.get(end) as Buffer) >= timeMs) break;
      ends.push(end);
    }
    return ends;
  }

  remove(ends: readonly number[]): void {
    for (const end of ends) this.chunks.removeSync(end);
  }

  private supersede(index: Database<number, Buffer>, key: Buffer, end: number): void {
    // LMDB's keys are short, and never empty.
    const isFit = key.length > 0 && key.length <= 256;
    const indexKey = isFit ? key : createHash('sha256').update(key).digest();

    const superseded = index.get(indexKey);
    if (superseded !== undefined) this.chunks.removeSync(superseded);
    index.putSync(indexKey, end);
  }
}
