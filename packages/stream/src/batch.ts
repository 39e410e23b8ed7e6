import { type Position, type StoredRecord, sizeOf } from './log.ts';

/** What a stage handles at once, and what must be known of its records afterwards. */
export class Batch<Item> {
  readonly items: Item[] = [];
  /** The last record of each partition, by `topic/partition`. */
  readonly ends = new Map<string, Position>();
  readonly traced: StoredRecord[] = [];
  /** These two count records, however many items were made of them. */
  count = 0;
  bytes = 0;

  /** The records are of one partition, and the items stand for them. */
  add(records: readonly StoredRecord[], items: readonly Item[]): void {
    for (const item of items) this.items.push(item);
    for (const record of records) {
      this.bytes += sizeOf(record);
      if (record.trace !== undefined) this.traced.push(record);
    }
    this.count += records.length;

    const last = records.at(-1);
    if (!last) return;
    const { topic, partition, offset } = last;
    this.ends.set(`${topic}/${partition}`, { topic, partition, offset });
  }
}
