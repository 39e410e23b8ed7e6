import { statSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate as yieldToOthers } from 'node:timers/promises';
import { type Logger, messageOf, Signal } from '@thalweg/runtime';
import type { Database, RootDatabase } from 'lmdb';
import { groupByTopic } from '../grouping.ts';
import type {
  Follower,
  Log,
  LogRecord,
  Position,
  Progress,
  Reader,
  StoredRecord,
  Subscription,
} from '../log.ts';
import { JOURNAL_DAYS, type Topic } from '../topics.ts';
import { causeOf, openDatabase } from './lmdb.ts';
import { Shelf } from './shelf.ts';

const READ_BYTES = 512 * 1024;
const TRIM_EVERY_MS = 1000;
const DAY_MS = 86_400_000;
/** A group that was taken out of the configuration must not fill the disk. */
const FORGET_GROUP_DAYS = 7;

interface Commit {
  /** The first offset that the group has not finished. */
  next: number;
  seenAtMs: number;
}

/** The log of one process on one disk. The edge's spool is one too. Topics have one partition. */
export class EmbeddedLog implements Log {
  private readonly root: RootDatabase;
  private readonly file: string;
  private readonly inode: number;
  private readonly groups: Database<Commit, [topic: string, group: string]>;
  private readonly shelves = new Map<string, Shelf>();
  private readonly present = new Set<string>();
  private readonly changed = new Signal();
  private readonly openedAtMs = Date.now();
  private readonly trimmer: NodeJS.Timeout;
  private needsTrim = true;
  private writeError: unknown;
  /** About what the streams hold on disk. */
  backlogBytes = 0;

  constructor(
    path: string,
    topics: readonly Topic[],
    private readonly logger: Logger,
  ) {
    this.root = openDatabase(path);
    this.file = join(path, 'data.mdb');
    this.inode = statSync(this.file).ino;
    this.groups = this.root.openDB({ name: 'groups', encoding: 'json' });
    const ends = this.root.openDB<number, string>({ name: 'ends' });
    for (const topic of topics) this.shelves.set(topic.name, new Shelf(this.root, ends, topic));

    this.measure();
    this.trimmer = setInterval(() => void this.trim(), TRIM_EVERY_MS).unref();
  }

  async append(records: readonly LogRecord[]): Promise<void> {
    const parts = [...groupByTopic(records)].map(([topic, part]) => ({
      shelf: this.shelf(topic),
      part,
    }));
    const ends = await this.write(() => parts.map(({ shelf, part }) => shelf.add(part)));

    parts.forEach(({ shelf }, index) => {
      shelf.durableEnd = Math.max(shelf.durableEnd, ends[index] as number);
    });
    for (const { value } of records) this.backlogBytes += value?.length ?? 0;
    this.changed.notify();
  }

  subscribe(group: string, topics: readonly string[], reader: Reader): Subscription {
    const positions = new Map(topics.map((topic) => [topic, this.committed(group, topic)]));
    const save = async (nexts: [string, number][]): Promise<void> => {
      await this.write(() => {
        for (const [topic, next] of nexts) {
          this.groups.putSync([topic, group], { next, seenAtMs: Date.now() });
        }
      });
    };

    this.present.add(group);
    // From now on the log keeps what this group has not read. A commit does the same, later.
    save([...positions]).catch(() => {});
    const stop = this.read(positions, reader);

    return {
      commit: (done: readonly Position[]) =>
        save(done.map(({ topic, offset }) => [topic, offset + 1])),
      stop,
    };
  }

  follow(topic: string, apply: (record: StoredRecord) => void): Follower {
    const positions = new Map([[topic, 0]]);
    const stop = this.read(positions, {
      async take(records) {
        for (const record of records) apply(record);
      },
    });

    const catchUp = async (): Promise<void> => {
      const end = this.shelf(topic).durableEnd;
      await this.changed.until(() => (positions.get(topic) as number) >= end);
    };
    return { catchUp, stop };
  }

  async progress(group: string, topics: readonly string[]): Promise<Map<string, Progress>> {
    return new Map(
      topics.map((topic) => [
        `${topic}/0`,
        { next: this.committed(group, topic), end: this.shelf(topic).durableEnd },
      ]),
    );
  }

  /** All that the group has yet to commit of a topic. */
  unread(group: string, topic: string): StoredRecord[] {
    return this.shelf(topic).read(this.committed(group, topic), Number.POSITIVE_INFINITY).records;
  }

  /** All that it still holds of a topic, a part at a time. */
  *held(topic: string): Generator<StoredRecord[]> {
    const shelf = this.shelf(topic);
    for (let offset = 0; offset < shelf.durableEnd; ) {
      const { records, next } = shelf.read(offset, READ_BYTES);
      yield records;
      offset = next;
    }
  }

  async ping(): Promise<void> {
    if (this.writeError) throw this.writeError;
  }

  async close(): Promise<void> {
    clearInterval(this.trimmer);
    await this.root.close();
  }

  private shelf(topic: string): Shelf {
    const shelf = this.shelves.get(topic);
    if (!shelf) throw new Error(`the log has no topic ${topic}`);
    return shelf;
  }

  private committed(group: string, topic: string): number {
    return this.groups.get([topic, group])?.next ?? 0;
  }

  private async write<Result>(change: () => Result): Promise<Result> {
    try {
      // LMDB would go on writing to a file that has lost its name, and that nobody can open again.
      if (statSync(this.file, { throwIfNoEntry: false })?.ino !== this.inode) {
        throw new Error(`${this.file} has been removed`);
      }
      const result = await this.root.childTransaction(change);
      this.writeError = undefined;
      this.needsTrim = true;
      return result;
    } catch (error) {
      this.writeError = await causeOf(error);
      throw this.writeError;
    }
  }

  /** Reads the topics in turn, so that none starves. Returns the function that stops it. */
  private read(positions: Map<string, number>, reader: Reader): () => Promise<void> {
    let isStopped = false;
    const behind = (): [string, number][] =>
      [...positions].filter(([topic, offset]) => offset < this.shelf(topic).durableEnd);

    const loop = async (): Promise<void> => {
      while (!isStopped) {
        await this.changed.until(() => isStopped || behind().length > 0);
        await yieldToOthers();
        let hasLeftSome = false;
        for (const [topic, offset] of behind()) {
          if (isStopped) return;
          const shelf = this.shelf(topic);
          const { records, next } = shelf.read(offset, READ_BYTES);
          hasLeftSome ||= next < shelf.durableEnd;
          await reader.take(records);
          positions.set(topic, next);
          this.changed.notify();
        }
        if (!hasLeftSome) await this.changed.until(() => isStopped, reader.gatherMs?.() ?? 0);
      }
    };

    const running = loop();
    return async () => {
      isStopped = true;
      this.changed.notify();
      await running;
    };
  }

  private async trim(): Promise<void> {
    if (!this.needsTrim) return;
    this.needsTrim = false;

    const expired = [...this.shelves.values()]
      .map((shelf) => ({ shelf, ends: this.expiredOf(shelf) }))
      .filter(({ ends }) => ends.length > 0);
    this.measure();
    if (expired.length === 0) return;

    await this.write(() => {
      for (const { shelf, ends } of expired) shelf.remove(ends);
    }).catch((error) => this.logger.warn(`cannot trim the log: ${messageOf(error)}`));
  }

  private measure(): void {
    const streams = [...this.shelves.values()].filter(({ topic }) => topic.kind === 'stream');
    this.backlogBytes = streams.reduce((sum, shelf) => sum + shelf.bytes, 0);
  }

  private expiredOf(shelf: Shelf): number[] {
    const { name, kind, readers } = shelf.topic;
    if (kind === 'state') return [];

    // Time in which the whole process was down does not count against a group.
    const forgetBefore = Date.now() - FORGET_GROUP_DAYS * DAY_MS;
    const offsets = readers.map((group) => this.committed(group, name));
    for (const { key, value } of this.groups.getRange({ start: [name], end: [name, '\uffff'] })) {
      const seenAtMs = Math.max(value.seenAtMs, this.openedAtMs);
      if (this.present.has(key[1]) || seenAtMs > forgetBefore) offsets.push(value.next);
    }

    const keepSince = kind === 'journal' ? Date.now() - JOURNAL_DAYS * DAY_MS : Infinity;
    return shelf.expired(Math.min(shelf.durableEnd, ...offsets), keepSince);
  }
}
