import type { SchemaName } from '@thalweg/schemas';

/**
 * - `stream`: partitioned by key, and dropped some time after it was written or read.
 * - `state`: one partition, compacted. It keeps the last record of each key for ever.
 * - `journal`: one partition, since its order decides things. Kept for `JOURNAL_DAYS`.
 */
export type TopicKind = 'stream' | 'state' | 'journal';

export const JOURNAL_DAYS = 45;

export interface Topic<Name extends SchemaName = SchemaName> {
  /** Without the prefix. */
  name: string;
  schema: Name;
  kind: TopicKind;
  /** The embedded log keeps a record until these groups, and any that joined later, have read it. */
  readers: readonly string[];
}

function topic<Name extends SchemaName>(
  name: string,
  schema: Name,
  kind: TopicKind,
  ...readers: string[]
): Topic<Name> {
  return { name, schema, kind, readers };
}

export const TOPICS = {
  hydro: topic('events.hydro', 'HydroEvent', 'stream', 'sink'),
  meter: topic('events.meter', 'MeterEvent', 'stream', 'sink'),
  deadLetters: topic('dead-letters', 'DeadLetter', 'stream', 'sink'),
  stations: topic('stations', 'Station', 'state'),
  stationKeys: topic('station-keys', 'RotatedKeys', 'state'),
  stationNotes: topic('station-notes', 'StationNote', 'state'),
  tokens: topic('tokens', 'AccessToken', 'state'),
  commands: topic('commands', 'CommandEntry', 'journal'),
  alerts: topic('alerts', 'Alert', 'stream', 'sink'),
  findings: topic('findings', 'Finding', 'stream', 'monitor-alerts'),
  alertStates: topic('alert-states', 'Alert', 'state'),
  alertDeliveries: topic('alert-deliveries', 'Alert', 'state'),
};

export function rawTopic(protocol: string): Topic<'RawMessage'> {
  return topic(`raw.${protocol}`, 'RawMessage', 'stream', 'decoder', 'sink');
}

export function allTopics(protocols: readonly string[]): Topic[] {
  return [...protocols.map(rawTopic), ...Object.values(TOPICS)];
}
