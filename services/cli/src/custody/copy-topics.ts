// Carries what an embedded log holds over to Kafka. It is safe to repeat.
import { Fault } from '@thalweg/protocols';
import { UsageError } from '@thalweg/runtime';
import type { Vault } from '@thalweg/stations';
import {
  type EmbeddedLog,
  type Log,
  type LogRecord,
  readRecord,
  type StoredRecord,
  TOPICS,
  type Topic,
} from '@thalweg/stream';

export interface CopiedTopic {
  name: string;
  copied: number;
  /** Keys for which Kafka has another value. It keeps its own. */
  differing: number;
}

const RECORDS_AT_ONCE = 1000;

/** A station whose secrets cannot be opened is refused by every edge, so look before moving any. */
export function expectSecretsToOpen(from: EmbeddedLog, vault: Vault): void {
  for (const { name, schema } of [TOPICS.stations, TOPICS.stationKeys]) {
    for (const record of allOf(from, name)) {
      const sealed = record.value && readRecord(schema, record).secrets;
      try {
        if (sealed) vault.open(record.key.toString(), sealed);
      } catch (error) {
        if (!(error instanceof Fault)) throw error;
        throw new UsageError(
          `the secrets of ${record.key} were sealed with another key: give every process the old installation's key (its secretKey, or its file secret-key) as secretKey or in oldSecretKeys`,
        );
      }
    }
  }
}

/** The registry goes first, since a decoder needs it for the raw messages that follow. */
export async function* copyTopics(
  from: EmbeddedLog,
  to: Log,
  topics: readonly Topic[],
): AsyncGenerator<CopiedTopic> {
  const copiers = { state: copyState, journal: copyCommands, stream: copyStream };
  for (const [kind, copy] of Object.entries(copiers)) {
    for (const { name } of topics.filter((topic) => topic.kind === kind)) {
      yield { name, differing: 0, ...(await copy(from, to, name)) };
    }
  }
}

type Copier = (
  from: EmbeddedLog,
  to: Log,
  topic: string,
) => Promise<{ copied: number; differing?: number }>;

/** Only keys that Kafka lacks, so that a second move cannot undo what was changed after the first. */
const copyState: Copier = async (from, to, topic) => {
  const ours = allOf(from, topic).filter(({ value }) => value !== null);
  if (ours.length === 0) return { copied: 0 };

  const theirs = new Map((await readAll(to, topic)).map(({ key, value }) => [`${key}`, value]));
  const missing = ours.filter(({ key }) => !theirs.has(`${key}`));
  const same = ours.filter(({ key, value }) => theirs.get(`${key}`)?.equals(value as Buffer));

  await appendGroups(
    to,
    missing.map((record) => [record]),
  );
  return { copied: missing.length, differing: ours.length - missing.length - same.length };
};

/** A station's entries go together: an edge must never see a request without its outcome. */
const copyCommands: Copier = async (from, to, topic) => {
  const idOf = (record: StoredRecord): string => readRecord('CommandEntry', record).command_id;
  const known = new Set((await readAll(to, topic)).map(idOf));
  const missing = allOf(from, topic).filter((record) => !known.has(idOf(record)));

  const byStation = new Map<string, LogRecord[]>();
  for (const record of missing) {
    const entries = byStation.get(`${record.key}`) ?? [];
    entries.push(record);
    byStation.set(`${record.key}`, entries);
  }
  await appendGroups(to, byStation.values());
  return { copied: missing.length };
};

/** The log still holds what some stage had not finished. A repeat does no harm. */
const copyStream: Copier = async (from, to, topic) => {
  let copied = 0;
  for (const records of from.held(topic)) {
    if (records.length > 0) await to.append(records);
    copied += records.length;
  }
  return { copied };
};

/** Appends in batches, and cuts none inside a group. */
async function appendGroups(log: Log, groups: Iterable<LogRecord[]>): Promise<void> {
  let batch: LogRecord[] = [];
  for (const group of groups) {
    batch = batch.concat(group);
    if (batch.length >= RECORDS_AT_ONCE) await log.append(batch.splice(0));
  }
  if (batch.length > 0) await log.append(batch);
}

function allOf(log: EmbeddedLog, topic: string): StoredRecord[] {
  return [...log.held(topic)].flat();
}

async function readAll(log: Log, topic: string): Promise<StoredRecord[]> {
  const records: StoredRecord[] = [];
  const follower = log.follow(topic, (record) => records.push(record));
  await follower.catchUp().finally(() => follower.stop());
  return records;
}
