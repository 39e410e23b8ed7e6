// Every station that is registered or has been heard, with how it is doing.
import type { StationId } from '@thalweg/schemas';
import { Conditions, type Page, readPage, type Store } from '@thalweg/store';
import { z } from 'zod';

/** The worst first. */
export const STATES = ['critical', 'warning', 'silent', 'notice', 'unheard', 'online'] as const;

export const stationStatus = z.object({
  network: z.string(),
  station: z.string(),
  name: z.string(),
  region: z.string(),
  longitude: z.number().nullable(),
  latitude: z.number().nullable(),
  is_registered: z.boolean(),
  is_meter: z.boolean(),
  is_online: z.boolean(),
  heard_at: z.iso
    .datetime()
    .nullable()
    .describe('When its latest reading arrived, or else its latest message.'),
  state: z.enum(STATES).describe('Its gravest open alert, or else whether it is heard.'),
});

export type StationStatus = z.output<typeof stationStatus>;

export interface DirectoryQuery {
  network?: string;
  search?: string;
  state?: StationStatus['state'];
  limit: number;
  after?: string;
}

const ORDER = { network: 'String', station: 'String' };

/** For a station that names no interval: it is taken to report daily. */
const DEFAULT_SILENCE_S = 3 * 86_400;

/** A table of `StationStatus`. `keys` is a condition on `network` and `station`. */
export function statusTable(keys = 'true'): string {
  return `(
    SELECT
      network, station,
      max(own_name) AS name, max(own_region) AS region,
      max(east) AS longitude, max(north) AS latitude,
      max(part = 'registry') AS is_registered,
      max(meter) AS is_meter,
      max(arrival) AS heard_at,
      NOT max(part = 'silent') AND ifNull(
        heard_at > now64() - toIntervalSecond(ifNull(max(silence_s), ${DEFAULT_SILENCE_S})), false
      ) AS is_online,
      multiIf(
        max(part = 'critical'), 'critical', max(part = 'warning'), 'warning',
        heard_at IS NULL, 'unheard', NOT is_online, 'silent',
        max(part = 'notice'), 'notice', 'online'
      ) AS state
    FROM (
      SELECT
        network, station, 'registry' AS part, name AS own_name, region AS own_region,
        longitude AS east, latitude AS north, false AS meter, NULL AS arrival,
        toInt64(coalesce(nullIf(thresholds['silent_after_s'], 0), 3 * report_interval_s))
          AS silence_s
      FROM stations WHERE ${keys}
      UNION ALL
      SELECT network, station, 'readings', '', '', NULL, NULL, max(is_meter), max(received_at), NULL
      FROM latest_claims WHERE ${keys} GROUP BY network, station
      UNION ALL
      -- A centre that only relays, or a device that only raises alarms, has no readings of its own.
      SELECT network, station, 'messages', '', '', NULL, NULL, false, max(received_at), NULL
      FROM raw_bytes WHERE (network, station) IN (
        SELECT network, station FROM stations WHERE ${keys}
        EXCEPT SELECT network, station FROM latest_claims WHERE ${keys}
      )
      GROUP BY network, station
      UNION ALL
      SELECT
        network, station, if(rule = 'silent', 'silent', toString(severity)),
        '', '', NULL, NULL, false, NULL, NULL
      FROM alerts WHERE state = 'open' AND ${keys}
    )
    GROUP BY network, station
  )`;
}

const COLUMNS = Object.keys(stationStatus.shape)
  .map((name) => (name.startsWith('is_') ? `toBool(${name}) AS ${name}` : name))
  .join();

export async function statusesOf(
  store: Store,
  ids: readonly StationId[],
): Promise<StationStatus[]> {
  if (ids.length === 0) return [];
  const where = new Conditions();
  const pairs = ids.map(
    ({ network, station }) =>
      `(${where.bind(network, 'String')}, ${where.bind(station, 'String')})`,
  );
  const table = statusTable(`(network, station) IN (${pairs})`);
  return store.rows(`SELECT ${COLUMNS} FROM ${table} ORDER BY network, station`, where.parameters);
}

/** Finds the page's stations first, so that states are worked out for those alone. */
export async function searchDirectory(
  store: Store,
  { network, search = '', state, limit, after }: DirectoryQuery,
): Promise<Page<StationStatus>> {
  const where = new Conditions().equal({ network });
  const words = search.split(/\s+/).filter(Boolean);
  const patterns = words.map((word) =>
    where.bind(`%${word.replace(/[\\%_]/g, '\\$&')}%`, 'String'),
  );
  const holdsAll = (text: string): string =>
    patterns.map((pattern) => `${text} ILIKE ${pattern}`).join(' AND ') || 'true';

  const matches = `(
    SELECT network, station FROM stations
    WHERE ${holdsAll("concatWithSeparator(' ', station, name, official_code, region)")}
    UNION DISTINCT
    SELECT network, station FROM latest_claims WHERE ${holdsAll('station')}
  )`;
  const page = { where, order: ORDER, limit, after };

  if (state) {
    where.equal({ state });
    const from = statusTable(words.length > 0 ? `(network, station) IN ${matches}` : undefined);
    return readPage<StationStatus>(store, { ...page, select: COLUMNS, from });
  }
  const found = await readPage<StationId>(store, { ...page, select: '*', from: matches });
  return { items: await statusesOf(store, found.items), next: found.next };
}
