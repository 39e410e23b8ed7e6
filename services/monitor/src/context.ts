import { isHydro, type ReadingsEvent } from '@thalweg/protocols';
import { type Logger, messageOf, retry, type Service, sleep } from '@thalweg/runtime';
import { type Records, type SchemaName, type StationId, stationKey } from '@thalweg/schemas';
import type { Parameters, Store } from '@thalweg/store';
import {
  type Log,
  placeOf,
  readRecord,
  type StoredRecord,
  TOPICS,
  UnreadableRecord,
  waitForGroup,
} from '@thalweg/stream';
import type { Docket } from './docket.ts';
import type { OpenAlerts } from './open-alerts.ts';
import type { MonitorSettings } from './settings.ts';
import type { Watchlist } from './watchlist.ts';

/** What the parts of the monitor share. */
export interface Context {
  settings: MonitorSettings;
  log: Log;
  logger: Logger;
  rawTopics: readonly string[];
  /** Asked for only when it is needed: a stage alert does not wait for ClickHouse. */
  store(): Promise<Store>;
  watchlist: Watchlist;
  open: OpenAlerts;
  docket: Docket;
}

/** The monitor's consumer groups that lead to an alert. */
export const GROUPS = {
  events: 'monitor',
  rain: 'monitor-rain',
  alerts: 'monitor-alerts',
} as const;

export const EVENT_TOPICS = [TOPICS.hydro.name, TOPICS.meter.name];

/** The records that can be read. The sink makes dead letters of the others. */
export function* readable<Name extends SchemaName>(
  batch: readonly StoredRecord[],
  schemaOf: (record: StoredRecord) => Name,
  logger: Logger,
): Generator<Records[Name]> {
  for (const record of batch) {
    try {
      yield readRecord(schemaOf(record), record);
    } catch (error) {
      if (!(error instanceof UnreadableRecord)) throw error;
      logger.warn(`${placeOf(record)} is passed over: ${messageOf(error)}`);
    }
  }
}

/** The events that describe the world as it is: not replays, tests or maintenance. */
export function* liveEvents(
  batch: readonly StoredRecord[],
  logger: Logger,
): Generator<ReadingsEvent> {
  const schemaOf = ({ topic }: StoredRecord): 'HydroEvent' | 'MeterEvent' =>
    topic === TOPICS.hydro.name ? 'HydroEvent' : 'MeterEvent';

  for (const event of readable(batch, schemaOf, logger)) {
    if (event.revision === 0 && event.purpose === 'live') yield event;
  }
}

/** The keys of the sender, and of the stations that it relays. */
export function stationsIn(event: ReadingsEvent): Set<string> {
  return new Set([event, ...(isHydro(event) ? event.series : [])].map(stationKey));
}

/** The condition on which `ask` binds its stations. The lists are what the key can use. */
export const OF_STATIONS = `network IN {networks:Array(String)} AND station IN {stations:Array(String)}`;

/** The parameters travel in a URL, which has a limit. */
export const STATIONS_AT_ONCE = 500;

/** Resolves when all events so far show in SQL. */
export function waitForSink({ log, logger }: Context, signal: AbortSignal): Promise<void> {
  return waitForGroup(log, 'sink', EVENT_TOPICS, { logger, signal });
}

/** Resolves when all messages so far show in SQL. */
export async function waitForPipeline(context: Context, signal: AbortSignal): Promise<void> {
  const { log, logger, rawTopics } = context;
  await waitForGroup(log, 'decoder', rawTopics, { logger, signal });
  await waitForSink(context, signal);
}

/** Runs a query with `OF_STATIONS`, however long ClickHouse is away. Returns rows by station. */
export async function ask<Row extends StationId>(
  { store, logger }: Context,
  sql: string,
  ids: readonly StationId[],
  { signal, parameters }: { signal: AbortSignal; parameters?: Parameters },
): Promise<Map<string, Row[]>> {
  const byStation = new Map(ids.map((id) => [stationKey(id), [] as Row[]]));

  for (let at = 0; at < ids.length; at += STATIONS_AT_ONCE) {
    const some = ids.slice(at, at + STATIONS_AT_ONCE);
    const networks = [...new Set(some.map(({ network }) => network))];
    const stations = some.map(({ station }) => station);
    const rows = await retry('read from ClickHouse', { logger, signal }, async () =>
      (await store()).rows<Row>(sql, { ...parameters, networks, stations }),
    );

    // Two networks may share an address.
    const asked = new Set(some.map(stationKey));
    for (const row of rows) {
      if (asked.has(stationKey(row))) byStation.get(stationKey(row))?.push(row);
    }
  }
  return byStation;
}

/** Does the work after each pause of `roundS`, until it is stopped. */
export function inRounds(
  { settings }: Context,
  work: (signal: AbortSignal) => Promise<void>,
): Service {
  const aborter = new AbortController();
  const { signal } = aborter;

  async function run(): Promise<void> {
    while (true) {
      await sleep(1000 * settings.roundS, signal);
      if (signal.aborted) return;
      await work(signal);
    }
  }

  // All that a round does is done again by the next, so a stop need not wait for it.
  run().catch((error) => {
    if (!signal.aborted) throw error;
  });
  return { stop: async () => aborter.abort() };
}
