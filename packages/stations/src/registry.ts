import { Fault, type Secrets, type SharedSettings, type StationProfile } from '@thalweg/protocols';
import { describeIssues, type Logger, now, type Service } from '@thalweg/runtime';
import { type Station, type StationId, stationKey } from '@thalweg/schemas';
import {
  codecOf,
  type LocalCopy,
  type Log,
  type LogRecord,
  recordOf,
  Table,
  TOPICS,
} from '@thalweg/stream';
import { LRUCache } from 'lru-cache';
import type { Listener } from './listeners.ts';
import type { Vault } from './vault.ts';

const CACHED_PROFILES = 120_000;
const NONE = Object.freeze({});

/** A note's key. No name of a note holds a line break, so no two keys collide. */
const noteKey = (id: StationId, name: string): string => `${stationKey(id)}\n${name}`;

/** Every station, with the keys and notes that its conversations have left, kept up to date. */
export class StationRegistry implements Service {
  readonly stations: Table<'Station'>;
  readonly keys: Table<'RotatedKeys'>;
  readonly notes: Table<'StationNote'>;
  private readonly profiles = new LRUCache<string, { listener: Listener; profile: StationProfile }>(
    {
      max: CACHED_PROFILES,
    },
  );
  /** Most stations share their settings with many others. */
  private readonly settings = new LRUCache<string, SharedSettings>({ max: 1000 });

  constructor(
    log: Log,
    logger: Logger,
    readonly vault: Vault,
    private readonly copy?: LocalCopy,
  ) {
    const { stations, stationKeys, stationNotes } = TOPICS;
    this.stations = new Table(log, logger, stations, copy?.table(stations.name));
    this.keys = new Table(log, logger, stationKeys, copy?.table(stationKeys.name));
    this.notes = new Table(log, logger, stationNotes, copy?.table(stationNotes.name));
    for (const table of [this.stations, this.keys]) table.watch((key) => this.profiles.delete(key));
  }

  get tables(): (Table<'Station'> | Table<'RotatedKeys'> | Table<'StationNote'>)[] {
    return [this.stations, this.keys, this.notes];
  }

  /** Whether the local copy was ever complete, so that work can begin without the log. */
  get hasLocalCopy(): boolean {
    return this.tables.every(({ topic }) => this.copy?.has(topic.name));
  }

  async catchUp(): Promise<void> {
    await Promise.all(this.tables.map((table) => table.catchUp()));
  }

  async stop(): Promise<void> {
    await Promise.all(this.tables.map((table) => table.stop()));
  }

  /** Throws a `Fault` if the station's entry cannot be used. */
  profile(listener: Listener, network: string, station: string): StationProfile {
    const key = stationKey({ network, station });
    const cached = this.profiles.get(key);
    if (cached?.listener === listener) return cached.profile;

    const entry = this.stations.get(key);
    if (!entry && !this.keys.has(key)) {
      return { registered: false, settings: listener.settings, secrets: NONE, sensors: [] };
    }

    // A relayed station of another network has that network's settings, which mean nothing here.
    const hasSettings = entry !== undefined && network === listener.network;
    const profile = {
      registered: entry !== undefined,
      settings: hasSettings ? this.settingsOf(listener, entry) : listener.settings,
      secrets: { ...this.opened(key, entry), ...this.opened(key, this.keys.get(key)) },
      sensors: entry?.sensors ?? [],
    };
    this.profiles.set(key, { listener, profile });
    return profile;
  }

  /** The profile of a sender, or the reason why the listener refuses it. */
  admit(listener: Listener, station: string): StationProfile | Fault {
    try {
      const profile = this.profile(listener, listener.network, station);
      if (profile.registered || listener.acceptsUnknown) return profile;
      return new Fault(
        'station.unknown',
        `listener ${listener.name} takes only registered stations`,
      );
    } catch (error) {
      if (error instanceof Fault) return error;
      throw error;
    }
  }

  /** Throws a `Fault` if they do not suit the listener's protocol. */
  settingsOf(listener: Listener, entry: Station): SharedSettings {
    const own = {
      ...entry.settings,
      ...(entry.time_zone && { timeZone: entry.time_zone }),
      ...(entry.profile && { profile: entry.profile }),
    };
    const key = `${listener.name}\n${JSON.stringify(own)}`;
    const known = this.settings.get(key);
    if (known) return known;

    const parsed = listener.protocol.settings.safeParse({ ...listener.givenSettings, ...own });
    if (!parsed.success) throw new Fault('station.settings', describeIssues(parsed.error));
    this.settings.set(key, parsed.data);
    return parsed.data;
  }

  opened(key: string, holder: { secrets: Buffer | null } | undefined): Record<string, string> {
    return holder?.secrets ? this.vault.open(key, holder.secrets) : NONE;
  }

  recall(id: StationId, name: string): string | undefined {
    return this.notes.get(noteKey(id, name))?.value;
  }

  /** A record to append. Give it to `presume` too, for it to hold here at once. */
  noteRecord(id: StationId, name: string, value: string): LogRecord {
    const note = { ...id, name, value, updated_at: now() };
    return recordOf(TOPICS.stationNotes, noteKey(id, name), note);
  }

  keysRecord(id: StationId, secrets: Secrets): LogRecord {
    const key = stationKey(id);
    const keys = { ...id, secrets: this.vault.seal(key, secrets), updated_at: now() };
    return recordOf(TOPICS.stationKeys, key, Object.keys(secrets).length > 0 ? keys : null);
  }

  /**
   * The records less the keys and notes that have been written again since, by another edge.
   * For a spool that drains late.
   */
  async withoutSuperseded<Record extends LogRecord>(records: Record[]): Promise<Record[]> {
    const tableOf = ({
      topic,
    }: LogRecord): Table<'RotatedKeys'> | Table<'StationNote'> | undefined =>
      [this.keys, this.notes].find((table) => table.topic.name === topic);
    if (!records.some(tableOf)) return records;
    await this.catchUp();

    return records.filter((record) => {
      const table = tableOf(record);
      if (!table || !record.value) return true;
      const { updated_at: ours } = codecOf(table.topic.schema).decode(record.value);
      const isSuperseded = (table.stored(record.key.toString())?.updated_at ?? 0) > ours;
      if (isSuperseded) table.withdraw(record);
      return !isSuperseded;
    });
  }

  presume(record: LogRecord): void {
    this.tables.find(({ topic }) => topic.name === record.topic)?.presume(record);
  }
}
