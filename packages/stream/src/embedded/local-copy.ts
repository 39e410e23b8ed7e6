import type { Database, RootDatabase } from 'lmdb';
import { causeOf, openDatabase } from './lmdb.ts';

/** What a `Table` keeps on local disk. */
export interface TableCopy {
  entries(): Iterable<[string, string]>;
  set(key: string, value: string | undefined): void;
  markComplete(): Promise<void>;
}

/** State topics as this machine last saw them, so that an edge can start while Kafka is away. */
export class LocalCopy {
  private readonly root: RootDatabase;
  private readonly complete: Database<true, string>;

  constructor(path: string) {
    this.root = openDatabase(path);
    this.complete = this.root.openDB({ name: 'complete' });
  }

  /** Whether the topic was ever read to its end. */
  has(topic: string): boolean {
    return this.complete.doesExist(topic);
  }

  table(topic: string): TableCopy {
    const values = this.root.openDB<Buffer, string>({ name: `topic ${topic}`, encoding: 'binary' });
    // A copy that cannot be written is only stale: the topic corrects it at the next start.
    const ignore = causeOf;

    return {
      entries: () => values.getRange().map(({ key, value }) => [key, value.toString('latin1')]),
      set(key, value) {
        if (Buffer.byteLength(key) > 1000) return;
        const written =
          value === undefined ? values.remove(key) : values.put(key, Buffer.from(value, 'latin1'));
        written.catch(ignore);
      },
      markComplete: async () => {
        if (!this.has(topic)) await this.complete.put(topic, true).catch(ignore);
      },
    };
  }

  close(): Promise<void> {
    return this.root.close();
  }
}
