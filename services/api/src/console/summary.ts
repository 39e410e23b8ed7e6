// The figures of the overview that come from SQL.
import type { Store } from '@thalweg/store';
import { z } from 'zod';
import { STATES, statusTable } from './directory.ts';

export const stateCount = z.object({
  state: z.enum(STATES),
  stations: z.number(),
  online: z.number(),
});

export function countStates(store: Store): Promise<z.output<typeof stateCount>[]> {
  return store.rows(`
    SELECT state, count() AS stations, countIf(is_online) AS online
    FROM ${statusTable()} GROUP BY state ORDER BY state`);
}

const RECENT_MINUTES = 60;

/** Messages stored for each of the last 60 minutes, counted back from now. The latest is last. */
export async function countRecentMessages(store: Store): Promise<number[]> {
  const rows = await store.rows<{ age: number; messages: number }>(`
    SELECT intDiv(dateDiff('millisecond', received_at, now64()), 60000) AS age, count() AS messages
    FROM raw_bytes
    WHERE received_at > now64() - INTERVAL ${RECENT_MINUTES} MINUTE AND received_at <= now64()
    GROUP BY age`);
  const byAge = new Map(rows.map(({ age, messages }) => [age, messages]));
  return Array.from({ length: RECENT_MINUTES }, (_, age) => byAge.get(age) ?? 0).reverse();
}

export const cause = z.object({
  code: z.string(),
  stage: z.string(),
  letters: z.number(),
  stations: z.number(),
  reason: z.string().describe('Of the latest.'),
  first_at: z.iso.datetime(),
  last_at: z.iso.datetime(),
});

export function countCauses(store: Store): Promise<z.output<typeof cause>[]> {
  return store.rows(`
    SELECT
      code, argMax(letter.stage, received_at) AS stage, count() AS letters,
      uniqIf((network, station), station != '') AS stations,
      argMax(letter.reason, received_at) AS reason,
      min(received_at) AS first_at, max(received_at) AS last_at
    FROM dead_letters AS letter GROUP BY code ORDER BY letters DESC, code`);
}

export const river = z.object({
  network: z.string(),
  station: z.string(),
  name: z.string(),
  time: z.iso.datetime(),
  stage: z.number(),
  warning: z.number(),
  guarantee: z.number().nullable(),
  course: z
    .array(z.tuple([z.number(), z.number()]))
    .describe('The last two days: each hour in Unix seconds, with its highest stage.'),
});

const RIVERS = 8;

/** A station may have a level above its dam as well as a stage. They are two courses. */
type Gauge = { network: string; station: string; is_upstream: number };

/** The gauges that stand highest against their warning levels, of those that the monitor watches. */
export async function highestRivers(store: Store): Promise<z.output<typeof river>[]> {
  const isGauge = `(quantity != 'stage_relative' AND channel = '' OR quantity = 'stage_relative'
    AND channel IN ('', '1') AND mapContains(thresholds, 'stage_datum'))`;
  const gauge = "network, station, quantity = 'stage_upstream' AS is_upstream";
  const level = "value + if(quantity = 'stage_relative', thresholds['stage_datum'], 0)";
  const isRecent = `time BETWEEN now64() - INTERVAL 48 HOUR AND now64() + INTERVAL 1 HOUR
    AND quantity IN ('stage', 'stage_upstream', 'stage_relative') AND value IS NOT NULL`;
  const isReal = `${isRecent} AND NOT has(flags, 'placeholder')`;

  // All nines are no level. History is read only for the stations that have just sent them.
  const columns = 'network, station, quantity, channel, time, value';
  const latest = `(
    SELECT ${columns} FROM latest_readings WHERE ${isReal}
    UNION ALL
    SELECT ${columns} FROM observations WHERE ${isReal} AND (network, station) IN (
      SELECT network, station FROM latest_readings WHERE ${isRecent} AND has(flags, 'placeholder')
    )
  )`;

  const gauges = await store.rows<Gauge & Omit<z.output<typeof river>, 'course'>>(`
    SELECT
      ${gauge}, any(entry.name) AS name, max(latest.time) AS time,
      round(argMax(${level}, latest.time), 6) AS stage,
      any(thresholds['stage_warning']) AS warning,
      any(if(mapContains(thresholds, 'stage_guarantee'), thresholds['stage_guarantee'], NULL))
        AS guarantee
    FROM ${latest} AS latest
    JOIN (SELECT * FROM stations WHERE mapContains(thresholds, 'stage_warning')) AS entry
      USING (network, station)
    WHERE ${isGauge}
    GROUP BY network, station, is_upstream ORDER BY stage - warning DESC, network, station
    LIMIT 1 BY network, station LIMIT ${RIVERS}`);
  if (gauges.length === 0) return [];

  const isChosen = 'network IN {networks:Array(String)} AND station IN {stations:Array(String)}';
  const hours = await store.rows<Gauge & { hour: number; top: number }>(
    `SELECT ${gauge}, toUnixTimestamp(toStartOfHour(time)) AS hour, max(${level}) AS top
    FROM (SELECT * FROM observations WHERE ${isChosen} AND ${isReal}) AS recent
    JOIN (SELECT * FROM stations WHERE ${isChosen}) AS entry USING (network, station)
    WHERE ${isGauge} GROUP BY network, station, is_upstream, hour ORDER BY hour`,
    { networks: gauges.map((one) => one.network), stations: gauges.map((one) => one.station) },
  );

  return gauges.map(({ is_upstream, ...one }) => ({
    ...one,
    course: hours
      .filter(({ network, station }) => network === one.network && station === one.station)
      .filter((hour) => hour.is_upstream === is_upstream)
      .map(({ hour, top }) => [hour, top]),
  }));
}
