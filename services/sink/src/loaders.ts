// How the records of each topic reach their table.
import { now } from '@thalweg/runtime';
import { formatTime, parseStationKey, type SchemaName, type Station } from '@thalweg/schemas';
import { jsonLines, type ReplayedMessage, retract, type Store } from '@thalweg/store';
import {
  AvroCursor,
  Container,
  codecOf,
  readRecord,
  type StoredRecord,
  TOPICS,
  UnreadableRecord,
  wireValueOf,
} from '@thalweg/stream';
import { collapseCopies, mayHaveCopies } from './copies.ts';
import { type Checked, Parcel } from './parcel.ts';

export interface Loader<Row = unknown> {
  /** Puts in a parcel those records of one partition that need nothing but their table. */
  pack?(records: StoredRecord[]): Cargo[];
  /** Throws `UnreadableRecord`. */
  rowOf(record: StoredRecord): Row;
  /** The parcels are those of its own `pack`. */
  insert(store: Store, rows: Row[], parcels: Parcel[]): Promise<void>;
}

export type Cargo = StoredRecord | Parcel;

/** The sink decodes nothing: it wraps the values as they are in an Avro container. */
function avroLoader(
  schema: SchemaName,
  target: string,
  isPlain: (body: Buffer) => boolean = () => true,
): Required<Loader<Buffer>> {
  const codec = codecOf(schema);
  const container = new Container(codec.version.text);
  const rowOf = (record: StoredRecord): Buffer => codec.bodyOf(wireValueOf(record));

  function plainBodyOf(record: StoredRecord): Buffer | undefined {
    try {
      const body = rowOf(record);
      return isPlain(body) ? body : undefined;
    } catch (error) {
      if (error instanceof UnreadableRecord) return undefined;
      throw error;
    }
  }

  return {
    rowOf,
    pack(records) {
      const plain: Checked[] = [];
      const others: StoredRecord[] = [];
      for (const record of records) {
        const body = plainBodyOf(record);
        if (body) plain.push({ record, body });
        else others.push(record);
      }
      return plain.length > 0 ? [new Parcel(plain, container, codec.header), ...others] : others;
    },
    insert(store, bodies, parcels) {
      const blocks = parcels.map(({ block }) => block);
      if (bodies.length > 0) blocks.push(container.block(bodies));
      return store.insert(target, 'Avro', [container.header, ...blocks]);
    },
  };
}

function eventLoader(schema: 'HydroEvent' | 'MeterEvent', kind: 'hydro' | 'meter'): Loader<Buffer> {
  const isPlain = (body: Buffer): boolean => !isReplayed(body) && !mayHaveCopies(body);
  const { pack, rowOf, insert } = avroLoader(schema, `${kind}_inbox`, isPlain);
  return {
    pack,
    rowOf,
    async insert(store, bodies, parcels) {
      await insert(store, kind === 'hydro' ? await collapseCopies(store, bodies) : bodies, parcels);
      const replayed = bodies.filter(isReplayed).map(headOf);
      if (replayed.length > 0) await retract(store, `${kind}_claims`, replayed);
    },
  };
}

function isReplayed(body: Buffer): boolean {
  const cursor = new AvroCursor(body);
  cursor.skip(cursor.long());
  return cursor.long() > 0;
}

/** Both kinds of event begin alike. */
export function headOf(body: Buffer): ReplayedMessage {
  const cursor = new AvroCursor(body);
  const [message_id, revision] = [cursor.string(), cursor.long()];
  const [, network, station] = [cursor.string(), cursor.string(), cursor.string()];
  return { message_id, revision, network, station, received_at: cursor.long() };
}

const stations: Loader<object> = {
  rowOf(record) {
    const entry = record.value ? stationRow(readRecord('Station', record)) : removal();
    return { ...entry, ...parseStationKey(record.key.toString()), version: record.offset };
  },
  insert: (store, rows) => store.insert('station_entries', 'JSONEachRow', jsonLines(rows)),
};

function removal(): object {
  return { is_removed: true, updated_at: formatTime(now()) };
}

function stationRow({ secrets: _, sensors, updated_at, ...plain }: Station): object {
  const timeOf = (time: number | null): string | null => (time === null ? null : formatTime(time));
  return {
    ...plain,
    updated_at: formatTime(updated_at),
    sensors: sensors.map((sensor) => ({
      ...sensor,
      valid_from: timeOf(sensor.valid_from),
      valid_to: timeOf(sensor.valid_to),
    })),
  };
}

/** Nothing of these is stored as it stands. But a record that no one can read needs its dead letter. */
function checker(schema: SchemaName): Loader<unknown> {
  return {
    rowOf: (record) => record.value && codecOf(schema).bodyOf(wireValueOf(record)),
    insert: async () => {},
  };
}

/** The monitor's own state topics have this schema too, and are not stored. */
function alerts(): Loader<Buffer | undefined> {
  const { rowOf, insert } = avroLoader('Alert', 'alert_entries');
  return {
    rowOf(record) {
      const body = record.value ? rowOf(record) : undefined;
      return record.topic === TOPICS.alerts.name ? body : undefined;
    },
    async insert(store, rows) {
      const bodies = rows.filter((row) => row !== undefined);
      if (bodies.length > 0) await insert(store, bodies, []);
    },
  };
}

const LETTER_COLUMNS = `message_id, revision, stage, code, reason, protocol, network, station,
  received_at, listener, transport, peer, route, bytes, secrets`;

export function loaderOf(schema: SchemaName): Loader {
  if (schema === 'RawMessage') return avroLoader(schema, 'raw_bytes');
  if (schema === 'HydroEvent') return eventLoader(schema, 'hydro');
  if (schema === 'MeterEvent') return eventLoader(schema, 'meter');
  if (schema === 'DeadLetter') return avroLoader(schema, `dead_letter_bytes (${LETTER_COLUMNS})`);
  if (schema === 'Alert') return alerts();
  return schema === 'Station' ? stations : checker(schema);
}
