import { Failure, type Service } from '@thalweg/runtime';

/** The largest record. A message at its own limit fits, and so does the event made from it. */
export const MAX_RECORD_BYTES = 8 * 1024 * 1024;

/** A topic's own limit is lower than one of the records, or than several together. */
export class RecordTooLarge extends Failure {}

export interface LogRecord {
  topic: string;
  key: Buffer;
  /**
   * Confluent's wire format, with a schema id of `SCHEMA_VERSIONS`: a log with a registry of its
   * own translates. Null removes the key from a state topic.
   */
  value: Buffer | null;
  /** W3C `traceparent`, on the few records that are traced. */
  trace?: string;
}

export interface Position {
  topic: string;
  partition: number;
  offset: number;
}

export interface StoredRecord extends LogRecord, Position {
  /** Why the log could not translate the value, which is then as it was stored. */
  unreadable?: string;
}

export interface Progress {
  /** The first offset that the group has not committed. */
  next: number;
  /** The offset that the next record will get. */
  end: number;
}

/** The side of a subscription that gets the records. */
export interface Reader {
  /** The records are of one partition, in order. Nothing more is fetched until it resolves. */
  take(records: StoredRecord[]): Promise<void>;
  /**
   * A fetch costs the same however little it brings. So after one that has left nothing behind,
   * the log lets records gather for this long.
   */
  gatherMs?(): number;
  /**
   * The partitions are about to be shared out anew, and each is then read from its last commit.
   * Until this resolves, nothing is fetched, commits still count, and the whole group waits.
   */
  handOver?(): Promise<void>;
}

export interface Subscription {
  /** Records that the group is done with everything up to and including these. */
  commit(positions: readonly Position[]): Promise<void>;
  stop(): Promise<void>;
}

export interface Follower extends Service {
  /** Resolves once everything that was in the topic at the time of the call has been applied. */
  catchUp(): Promise<void>;
}

/** Kafka, or the embedded log. One test suite holds both to this contract. */
export interface Log {
  /** Resolves when the records are durable. After a rejection, any of them may have been stored. */
  append(records: readonly LogRecord[]): Promise<void>;
  /**
   * Shares the topics with the other members of the group, from its last commit. It waits out an
   * outage by itself.
   */
  subscribe(group: string, topics: readonly string[], reader: Reader): Subscription;
  /** Reads a state topic or a journal from its start, in order, for this process alone. */
  follow(topic: string, apply: (record: StoredRecord) => void): Follower;
  /** How far the group is in each partition of the topics, by `topic/partition`. */
  progress(group: string, topics: readonly string[]): Promise<Map<string, Progress>>;
  /** Resolves if the log can be written now, and rejects with the reason if not. */
  ping(): Promise<void>;
  close(): Promise<void>;
}

/** About what a record takes in memory, so that a flood of tiny ones is bounded too. */
export function sizeOf({ key, value }: LogRecord): number {
  return 64 + key.length + (value?.length ?? 0);
}

export function placeOf({ topic, partition, offset }: Position): string {
  return `${topic}/${partition}@${offset}`;
}
