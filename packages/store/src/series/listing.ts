import type { Micros } from '@thalweg/schemas';
import { Conditions } from '../page.ts';
import { type Store, streamRows } from '../store.ts';
import {
  ALL_TABLES,
  KEY_COLUMNS,
  KEY_ORDER,
  type KeyRow,
  keyOf,
  type SeriesKey,
  seriesId,
  type Tables,
  type TimeSpan,
  whereAnyOf,
  whereSeries,
  whereWithin,
} from './key.ts';
import { likePattern, type Selection, whereSelected } from './selection.ts';

/** The claims that the views show, or that lose only to another for the same reading. */
export const IS_LIVE = `purpose = 'live' AND NOT is_retracted`;
export const PARTITIONS_APART = 'SETTINGS do_not_merge_across_partitions_select_final = 1';

/** A series, with what the registry says of its station. */
export interface KnownSeries {
  key: SeriesKey;
  unit: string;
  name: string;
  longitude: number | null;
  latitude: number | null;
}

/** The readings that a series has within some time. */
export interface Extent extends TimeSpan {
  /** A reading that a station has sent twice counts twice. */
  count: number;
  lastReceived: Micros;
}

export interface SeriesSearch extends Selection {
  key?: SeriesKey | undefined;
  /** A pattern for the address alone, matched in any case. */
  stationLike?: string | undefined;
}

/** Every series that has ever had a reading, in the order of their keys. It reads no history. */
export async function* findSeries(store: Store, search: SeriesSearch): AsyncGenerator<KnownSeries> {
  const { key, stationLike } = search;
  const where = whereSelected(new Conditions(), search);
  if (key) whereSeries(where, key).add(`is_meter = ${key.isMeter}`);
  if (stationLike !== undefined) {
    where.add(`station ILIKE ${where.bind(likePattern(stationLike), 'String')}`);
  }

  const rows = streamRows<KeyRow & Omit<KnownSeries, 'key'> & { is_meter: boolean }>(
    store,
    `WITH found AS (SELECT is_meter, ${KEY_COLUMNS}, unit FROM latest_readings WHERE ${where.sql})
     SELECT * FROM found
     LEFT JOIN (
       SELECT network, station, name, longitude, latitude FROM stations
       WHERE (network, station) IN (SELECT network, station FROM found)
     ) AS registered USING (network, station)
     ORDER BY is_meter, ${KEY_ORDER}`,
    where.parameters,
  );
  for await (const row of rows) {
    const { unit, name, longitude, latitude } = row;
    yield { key: keyOf(row, row.is_meter), unit, name, longitude, latitude };
  }
}

/** Parameters travel in a URL, which has a limit. */
export const SERIES_AT_ONCE = 500;

/** By the id of the series. One that has no reading in that time is left out. */
export async function extentsOf(
  store: Store,
  keys: readonly SeriesKey[],
  span: TimeSpan,
): Promise<Map<string, Extent>> {
  const extents = new Map<string, Extent>();
  for (const tables of ALL_TABLES) {
    const own = keys.filter(({ isMeter }) => isMeter === tables.isMeter);

    for (let at = 0; at < own.length; at += SERIES_AT_ONCE) {
      for (const row of await extentRows(store, tables, own.slice(at, at + SERIES_AT_ONCE), span)) {
        const { first: from, last: to, count, lastReceived } = row;
        extents.set(seriesId(keyOf(row, tables.isMeter)), { from, to, count, lastReceived });
      }
    }
  }
  return extents;
}

function extentRows(store: Store, { claims }: Tables, keys: SeriesKey[], span: TimeSpan) {
  const where = whereWithin(whereAnyOf(new Conditions(), keys), span);
  return store.rows<KeyRow & { first: Micros; last: Micros; count: number; lastReceived: Micros }>(
    `SELECT ${KEY_COLUMNS}, count() AS count,
       toUnixTimestamp64Micro(min(time)) AS first, toUnixTimestamp64Micro(max(time)) AS last,
       toUnixTimestamp64Micro(max(received_at)) AS lastReceived
     FROM ${claims} FINAL WHERE ${where.sql} AND ${IS_LIVE}
     GROUP BY ${KEY_ORDER} ${PARTITIONS_APART}`,
    where.parameters,
  );
}
