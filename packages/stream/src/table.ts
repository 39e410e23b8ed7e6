import { type Logger, messageOf, type Service } from '@thalweg/runtime';
import type { Records, SchemaName } from '@thalweg/schemas';
import { codecOf } from './avro/codec.ts';
import { UnreadableRecord } from './avro/cursor.ts';
import type { TableCopy } from './embedded/local-copy.ts';
import { type Follower, type Log, type LogRecord, placeOf, type StoredRecord } from './log.ts';
import { wireValueOf } from './records.ts';
import type { Topic } from './topics.ts';

/** A state topic, held in memory and kept up to date. */
export class Table<Name extends SchemaName> implements Service {
  /** Wire format as Latin-1 strings, which cost a fraction of what a Buffer or an object does. */
  private readonly values = new Map<string, string>();
  /** What this process wrote and the topic has not yet shown. It wins until then. */
  private readonly presumed = new Map<string, string | undefined>();
  /** Keys of the local copy that the topic has not yet confirmed. */
  private readonly unconfirmed = new Set<string>();
  private readonly watchers: ((key: string) => void)[] = [];
  private readonly follower: Follower;

  constructor(
    log: Log,
    private readonly logger: Logger,
    readonly topic: Topic<Name>,
    private readonly copy?: TableCopy,
  ) {
    for (const [key, value] of copy?.entries() ?? []) {
      this.values.set(key, value);
      this.unconfirmed.add(key);
    }
    this.follower = log.follow(topic.name, (record) => this.apply(record));
  }

  get size(): number {
    return this.values.size;
  }

  keys(): IterableIterator<string> {
    return this.values.keys();
  }

  has(key: string): boolean {
    return this.textOf(key) !== undefined;
  }

  /** Decodes anew at each call. */
  get(key: string): Records[Name] | undefined {
    return this.decoded(this.textOf(key));
  }

  watch(changed: (key: string) => void): void {
    this.watchers.push(changed);
  }

  /** Shows a record at once, although it may be long on its way to the topic. */
  presume(record: LogRecord): void {
    const key = record.key.toString();
    this.presumed.set(key, record.value?.toString('latin1'));
    for (const changed of this.watchers) changed(key);
  }

  /** Stops showing a presumed record that will never reach the topic. */
  withdraw(record: LogRecord): void {
    const key = record.key.toString();
    if (this.presumed.get(key) !== record.value?.toString('latin1')) return;
    this.presumed.delete(key);
    for (const changed of this.watchers) changed(key);
  }

  /** What the topic itself holds, whatever is presumed. */
  stored(key: string): Records[Name] | undefined {
    return this.decoded(this.values.get(key));
  }

  async catchUp(): Promise<void> {
    await this.follower.catchUp();
    for (const key of this.unconfirmed) this.set(key, undefined);
    await this.copy?.markComplete();
  }

  stop(): Promise<void> {
    return this.follower.stop();
  }

  private decoded(text: string | undefined): Records[Name] | undefined {
    return text === undefined
      ? undefined
      : codecOf(this.topic.schema).decode(Buffer.from(text, 'latin1'));
  }

  private textOf(key: string): string | undefined {
    const isPresumed = this.presumed.size > 0 && this.presumed.has(key);
    return isPresumed ? this.presumed.get(key) : this.values.get(key);
  }

  private apply(record: StoredRecord): void {
    try {
      if (record.value) codecOf(this.topic.schema).bodyOf(wireValueOf(record));
      this.set(record.key.toString(), record.value?.toString('latin1'));
    } catch (error) {
      if (!(error instanceof UnreadableRecord)) throw error;
      // The sink makes it a dead letter, once for all processes.
      this.logger.warn(`${placeOf(record)} is passed over: ${messageOf(error)}`);
    }
  }

  private set(key: string, value: string | undefined): void {
    this.unconfirmed.delete(key);
    if (this.presumed.size > 0 && this.presumed.get(key) === value) this.presumed.delete(key);
    if (this.values.get(key) === value) return;

    if (value === undefined) this.values.delete(key);
    else this.values.set(key, value);
    this.copy?.set(key, value);
    for (const changed of this.watchers) changed(key);
  }
}
