import { setImmediate as yieldToOthers } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { Fault, protocolNamed } from '@thalweg/protocols';
import { describeIssues, isSecret, now } from '@thalweg/runtime';
import { NETWORK_NAME, type Station, type StationId, stationKey } from '@thalweg/schemas';
import { type Log, type LogRecord, recordOf, TOPICS } from '@thalweg/stream';
import { z } from 'zod';
import { type StationChange, type StationView, viewOf } from './entry.ts';
import type { Listener, Listeners } from './listeners.ts';
import type { StationRegistry } from './registry.ts';
import { faultInThresholds } from './thresholds.ts';

export class InvalidStation extends Error {
  constructor(
    /** A field of `StationChange`, or `network`, `station`, `settings.NAME`, `secrets.NAME`. */
    readonly field: string,
    readonly reason: string,
  ) {
    super(`${field}: ${reason}`);
  }
}

const BLANK = {
  name: '',
  official_code: '',
  longitude: null,
  latitude: null,
  region: '',
  time_zone: '',
  profile: '',
  settings: {},
  report_interval_s: null,
  thresholds: {},
  sensors: [],
  secrets: null,
};

export interface StationQuery {
  network?: string;
  /** Part of the address, name, official code or region. */
  search?: string;
  /** The key after which to go on. */
  after?: string;
}

/** Reads and changes the registry for people: it checks each entry against its protocol. */
export class StationEditor {
  private sortedKeys: string[] | undefined;
  /** A change builds on the entry before it, so changes take turns. */
  private turn: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly log: Log,
    readonly registry: StationRegistry,
    readonly listeners: Listeners,
  ) {
    // Sorting a million keys takes a second, so a change to an entry leaves them as they are.
    registry.stations.watch((key) => {
      const keys = this.sortedKeys;
      const wasListed = keys?.[indexAfter(keys, key) - 1] === key;
      if (wasListed !== registry.stations.has(key)) this.sortedKeys = undefined;
    });
  }

  /** The station that a person means: `12345678` is `0012345678` in SL 651. */
  identify(network: string, address: string): StationId {
    if (!NETWORK_NAME.test(network)) {
      throw new InvalidStation('network', 'expected up to 64 letters, digits, dots or dashes');
    }
    const protocol = this.listeners.ofNetwork(network)?.protocol ?? protocolNamed(network);
    const station = protocol ? protocol.parseStation(address) : address;
    if (station === undefined || !/^\P{C}{1,128}$/u.test(station)) {
      const kind = protocol ? `an address of ${protocol.name}` : 'an address';
      throw new InvalidStation('station', `expected ${kind}, found "${address.slice(0, 40)}"`);
    }
    return { network, station };
  }

  show(id: StationId): StationView | undefined {
    const entry = this.registry.stations.get(stationKey(id));
    return entry && viewOf(entry);
  }

  /** In the order of their keys. */
  async *list({ network, search = '', after = '' }: StationQuery): AsyncGenerator<StationView> {
    this.sortedKeys ??= [...this.registry.stations.keys()].sort();
    const keys = this.sortedKeys;
    const wanted = search.toLowerCase();
    const prefix = network ? stationKey({ network, station: '' }) : '';

    for (let at = indexAfter(keys, after > prefix ? after : prefix); at < keys.length; at++) {
      const key = keys[at] as string;
      if (!key.startsWith(prefix)) return;
      const entry = this.registry.stations.get(key);
      const texts = entry ? [entry.station, entry.name, entry.official_code, entry.region] : [];
      if (entry && texts.some((text) => text.toLowerCase().includes(wanted))) yield viewOf(entry);
      if (at % 2000 === 1999) await yieldToOthers();
    }
  }

  set(id: StationId, change: StationChange, actor: string): Promise<void> {
    return this.write(async () => this.recordsOf(id, change, actor));
  }

  /** Its rotated keys go too, so that a new station at its address starts afresh. */
  remove(id: StationId): Promise<void> {
    const key = stationKey(id);
    return this.write(async () => [
      recordOf(TOPICS.stations, key, null),
      ...(this.registry.keys.has(key) ? [recordOf(TOPICS.stationKeys, key, null)] : []),
    ]);
  }

  /** Makes records from the registry as it stands, appends them, and waits until they show. */
  write(makeRecords: () => Promise<LogRecord[]>): Promise<void> {
    const written = this.turn.then(async () => {
      await this.registry.catchUp();
      const records = await makeRecords();
      if (records.length > 0) await this.log.append(records);
      await this.registry.catchUp();
    });
    this.turn = written.catch(() => {});
    return written;
  }

  /** Throws `InvalidStation`. There are none if the change changes nothing. */
  recordsOf(id: StationId, change: StationChange, actor: string): LogRecord[] {
    const key = stationKey(id);
    const old = this.registry.stations.get(key);
    const { settings, thresholds, secrets, ...plain } = change;
    const entry: Station = {
      ...id,
      ...BLANK,
      updated_at: 0,
      updated_by: '',
      ...old,
      ...Object.fromEntries(Object.entries(plain).filter(([, value]) => value !== undefined)),
      settings: overlaid(old?.settings, settings),
      thresholds: overlaid(old?.thresholds, thresholds),
    };

    const fault = faultInThresholds(entry.thresholds);
    if (fault) throw new InvalidStation(`thresholds.${fault.name}`, fault.reason);

    const listener = this.listeners.ofNetwork(id.network);
    if (listener) this.checkSettings(listener, entry);
    const records = secrets ? this.changeSecrets(entry, secrets, listener) : [];

    if (old && isDeepStrictEqual(plainData(old), plainData(entry))) return [];

    const stamped = { ...entry, updated_at: now(), updated_by: actor };
    return [recordOf(TOPICS.stations, key, stamped), ...records];
  }

  private checkSettings(listener: Listener, entry: Station): void {
    const { settings } = listener.protocol;
    for (const name of Object.keys(entry.settings)) {
      const field = settings instanceof z.ZodObject ? settings.shape[name] : undefined;
      if (isSecret(field)) {
        throw new InvalidStation(`settings.${name}`, 'is a secret, and only a listener may set it');
      }
    }
    try {
      this.registry.settingsOf(listener, entry);
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      const [, name = '', reason = error.reason] = /^([\w.]+): (.*)/.exec(error.reason) ?? [];
      const field = name === 'profile' ? name : `settings${name && `.${name}`}`;
      throw new InvalidStation(field, reason);
    }
  }

  /** A secret that is given a new value also replaces the one that the device rotated to. */
  private changeSecrets(
    entry: Station,
    change: Record<string, string | null>,
    listener: Listener | undefined,
  ): LogRecord[] {
    const key = stationKey(entry);
    const before = this.readable(key, entry);
    const after = overlaid(before, change);
    const changed = Object.keys(change).filter((name) => before?.[name] !== after[name]);
    if (before && changed.length === 0) return [];

    const checked = listener?.protocol.secrets.safeParse(after);
    if (checked?.error) {
      const [, name = '', reason = ''] =
        /^(?:([\w.]+): )?(.*)/.exec(describeIssues(checked.error)) ?? [];
      throw new InvalidStation(`secrets${name && `.${name}`}`, reason);
    }
    entry.secrets = Object.keys(after).length > 0 ? this.registry.vault.seal(key, after) : null;

    if (!this.registry.keys.has(key)) return [];
    const rotated = Object.entries(this.readable(key, this.registry.keys.get(key)) ?? {});
    const kept = Object.fromEntries(rotated.filter(([name]) => !changed.includes(name)));
    return [this.registry.keysRecord({ network: entry.network, station: entry.station }, kept)];
  }

  /** Secrets under a key that is lost can only be replaced. */
  private readable(
    key: string,
    holder: { secrets: Buffer | null } | undefined,
  ): Record<string, string> | undefined {
    try {
      return this.registry.opened(key, holder);
    } catch {
      return undefined;
    }
  }
}

/** Where the keys that are greater than `key` begin. */
function indexAfter(sortedKeys: readonly string[], key: string): number {
  let [low, high] = [0, sortedKeys.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((sortedKeys[middle] as string) <= key) low = middle + 1;
    else high = middle;
  }
  return low;
}

function overlaid<Value>(
  old: Record<string, Value> | undefined,
  change: Record<string, Value | null> | undefined,
): Record<string, Value> {
  const entries = Object.entries({ ...old, ...change });
  return Object.fromEntries(entries.filter((entry): entry is [string, Value] => entry[1] !== null));
}

/** avsc gives records classes of their own, which would make equal ones differ. */
function plainData(entry: Station): Station {
  return { ...entry, sensors: entry.sensors.map((sensor) => ({ ...sensor })) };
}
