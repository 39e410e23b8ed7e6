import { createHash } from 'node:crypto';
import { counter, messageOf, now } from '@thalweg/runtime';
import {
  type DeadLetter,
  parseStationKey,
  type RawMessage,
  type Records,
  type SchemaName,
  stationKey,
} from '@thalweg/schemas';
import { codecOf } from './avro/codec.ts';
import { UnreadableRecord } from './avro/cursor.ts';
import { type LogRecord, MAX_RECORD_BYTES, placeOf, type StoredRecord } from './log.ts';
import { TOPICS, type Topic } from './topics.ts';

export function recordOf<Name extends SchemaName>(
  topic: Topic<Name>,
  key: string,
  value: Records[Name] | null,
): LogRecord {
  return {
    topic: topic.name,
    key: Buffer.from(key),
    value: value && codecOf(topic.schema).encode(value),
  };
}

/** The record's value in wire format. Throws `UnreadableRecord` if it has none that we can read. */
export function wireValueOf({ value, unreadable }: StoredRecord): Buffer {
  if (unreadable !== undefined) throw new UnreadableRecord(unreadable);
  if (value === null) throw new UnreadableRecord('expected a value, found none');
  return value;
}

/** Throws `UnreadableRecord`. */
export function readRecord<Name extends SchemaName>(
  schema: Name,
  record: StoredRecord,
): Records[Name] {
  return codecOf(schema).decode(wireValueOf(record));
}

type Cause = Pick<DeadLetter, 'stage' | 'code' | 'reason'>;

/** Reasons quote their input, which may be long. */
const MAX_REASON_LENGTH = 1000;

const refused = counter('dead_letters', 'Input that was refused, by stage and cause.');

export function deadLetterOf(message: RawMessage, cause: Cause, revision = 0): LogRecord {
  refused({ stage: cause.stage, code: cause.code }).value++;
  const { id, ...origin } = message;
  const reason = cause.reason.slice(0, MAX_REASON_LENGTH);
  const letter = { ...origin, ...cause, reason, message_id: id, revision };
  return recordOf(TOPICS.deadLetters, stationKey(message), letter);
}

/** The dead letter for a record of a topic that a stage cannot read or store. */
export function poisonLetterOf(
  record: StoredRecord,
  stage: string,
  code: string,
  error: unknown,
): LogRecord {
  const bytes = (record.value ?? Buffer.alloc(0)).subarray(0, MAX_RECORD_BYTES - 8192);
  const message: RawMessage = {
    id: uuidOf(`${stage} ${placeOf(record)}`, bytes),
    protocol: '',
    ...parseStationKey(record.key.toString('utf8', 0, 256)),
    received_at: now(),
    listener: '',
    transport: 'topic',
    peer: placeOf(record),
    route: '',
    bytes,
    secrets: [{ offset: 0, length: bytes.length }],
  };
  return deadLetterOf(message, { stage, code, reason: messageOf(error) });
}

/** The same thing gets the same id, whichever process meets it and however often. */
export function uuidOf(place: string, bytes: Buffer | string = ''): string {
  const hex = createHash('sha256').update(place).update(bytes).digest('hex');
  return hex.replace(/^(.{8})(.{4}).(.{3}).(.{3})(.{12}).*/, '$1-$2-8$3-8$4-$5');
}
