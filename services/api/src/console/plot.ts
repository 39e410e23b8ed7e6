// Any period of a series, thinned in SQL to what a chart can draw. Peaks survive.
import {
  DAY,
  formatTime,
  HOUR,
  MILLISECOND,
  MINUTE,
  type Micros,
  parseTime,
  SECOND,
} from '@thalweg/schemas';
import { Conditions, type Page, readPage, type Store } from '@thalweg/store';
import { z } from 'zod';
import type { Bucket, Point } from './trace.ts';

export interface Plotted {
  network: string;
  station: string;
  /** `level` and `rain` are the views that join all the forms in which a station sends those. */
  source: 'observations' | 'meter' | 'level' | 'rain';
  quantity?: string;
  channel?: string;
  interval_s?: number;
  code?: string;
  from: Micros;
  to: Micros;
}

export const bar = z.object({
  from: z.number(),
  to: z.number(),
  value: z.number(),
  flags: z.array(z.string()),
});

const PERIOD = 'from = {from:String}, to = {to:String}';

const SOURCES = {
  observations: `SELECT * REPLACE (arrayConcat(flags, quality) AS flags)
    FROM checked_observations_between(${PERIOD})`,
  meter: 'SELECT * REPLACE (toFloat64(value) AS value) FROM meter_readings',
  level: `SELECT network, station, time, stage AS value, received_at,
    arrayConcat(arrayFilter(flag -> NOT match(flag, '_rating$|^from_relative$'), flags), quality)
      AS flags
    FROM levels_between(${PERIOD})`,
  rain: `SELECT * FROM rainfall_between(${PERIOD})`,
};

/** These say where a value came from, and cast no doubt on it. */
const PLAIN_FLAGS = ['unregistered', 'unverified', 'calibrated', 'retimed', 'unstamped', 'assumed'];

function whereOf(series: Partial<Plotted>): Conditions {
  const { network, station, quantity, channel, code, interval_s, from, to } = series;
  const where = new Conditions()
    .equal({ network, station, quantity, channel, code })
    .during('time', { from, to });
  if (interval_s !== undefined) where.add(`interval_s = ${where.bind(interval_s, 'Float64')}`);
  return where;
}

function select(plotted: Plotted): { rows: string; parameters: Record<string, unknown> } {
  const { source, from, to } = plotted;
  const where = whereOf(plotted);
  const text = (time: Micros): string => formatTime(time).replace('T', ' ').replace('Z', '');
  return {
    rows: `(
      SELECT *, toUnixTimestamp64Milli(time) AS ms FROM (${SOURCES[source]}) WHERE ${where.sql}
    )`,
    parameters: { ...where.parameters, from: text(from), to: text(to) },
  };
}

type PointRow = [Point['time'], Point['value'], Point['flags'], Point['received_at']];

export async function bucketsOf(store: Store, plotted: Plotted, width: Micros): Promise<Bucket[]> {
  const { rows, parameters } = select(plotted);
  const buckets = await store.rows<Omit<Bucket, 'points'> & { picked: PointRow[] }>(
    `WITH
      value IS NOT NULL AS has_value,
      tuple(ms + 0, assumeNotNull(value), arrayDistinct(flags), toDateTime64(received_at, 6)) AS one,
      arrayExists(flag -> NOT has({plain:Array(String)}, flag), flags) AS is_doubtful
    SELECT
      minIf(ms, has_value) AS first, maxIf(ms, has_value) AS last, count(value) AS values,
      [
        argMinIf(one, ms, has_value), argMinIf(one, (value, ms), has_value),
        argMaxIf(one, (value, -ms), has_value), argMaxIf(one, ms, has_value),
        argMaxIf(one, (is_doubtful, -ms), has_value)
      ] AS picked
    FROM ${rows} GROUP BY floor(ms / {width:Float64}) AS step ORDER BY step`,
    { ...parameters, plain: PLAIN_FLAGS, width: width / MILLISECOND },
  );

  return buckets.map(({ picked, ...bucket }) => ({
    ...bucket,
    points: picked.map(([time, value, flags, received_at]) => ({
      time,
      value,
      flags,
      is_doubtful: flags.some((flag) => !PLAIN_FLAGS.includes(flag)),
      received_at,
    })),
  }));
}

export const listedReading = z.object({
  time: z.iso.datetime(),
  value: z.union([z.number(), z.string()]).nullable().describe('A decimal in text, for meters.'),
  flags: z.array(z.string()).describe('Its own, with the quality checks that it fails.'),
  received_at: z.iso.datetime(),
});

type ListedReading = z.output<typeof listedReading>;

/** Newest first. The quality checks are run on the page's period alone, and not on all history. */
export async function listReadings(
  store: Store,
  { to, ...series }: Omit<Plotted, 'from' | 'to'> & { to?: Micros },
  paging: { limit: number; after?: string },
): Promise<Page<ListedReading>> {
  const page = await readPage<ListedReading>(store, {
    select: Object.keys(listedReading.shape).join(),
    from: series.source === 'meter' ? 'meter_readings' : 'observations',
    where: whereOf({ ...series, to }),
    order: { time: 'DateTime64' },
    isDescending: true,
    ...paging,
  });
  const times = page.items.flatMap(({ time }) => parseTime(time) ?? []);
  if (series.source === 'meter' || times.length === 0) return page;

  const { rows, parameters } = select({
    ...series,
    from: Math.min(...times),
    to: Math.max(...times) + 1,
  });
  const checked = await store.rows<ListedReading>(`SELECT time, flags FROM ${rows}`, parameters);
  const flagsAt = new Map(checked.map(({ time, flags }) => [time, flags]));
  const items = page.items.map((one) => ({ ...one, flags: flagsAt.get(one.time) ?? one.flags }));
  return { ...page, items };
}

const BAR_WIDTHS = [MINUTE, 5 * MINUTE, 15 * MINUTE, HOUR, 3 * HOUR, 6 * HOUR, DAY, 7 * DAY];

/** The narrowest round width at which the period has no more bars than this. */
export function barWidthOf(span: Micros, bars: number): Micros {
  const least = span / bars;
  return BAR_WIDTHS.find((width) => width >= least) ?? Math.ceil(least / (28 * DAY)) * 28 * DAY;
}

/** Sums of amounts. Each counts in the step in which it ends. A step starts at `origin`. */
export function barsOf(
  store: Store,
  plotted: Plotted,
  { width, origin }: { width: Micros; origin: Micros },
): Promise<z.output<typeof bar>[]> {
  // Whole steps, so that no bar at the edge shows a part of its sum.
  const startOf = (time: Micros): Micros => Math.floor((time - origin) / width) * width + origin;
  const from = startOf(plotted.from) + MILLISECOND;
  const to = startOf(plotted.to - 1) + width + MILLISECOND;
  const { rows, parameters } = select({ ...plotted, from, to });

  return store.rows(
    `SELECT
      min(ms - interval_s * ${SECOND / MILLISECOND}) AS "from", max(ms) AS "to",
      round(sum(amount.value), 9) AS value, arraySort(groupUniqArrayArray(amount.flags)) AS flags
    FROM ${rows} AS amount WHERE amount.value IS NOT NULL
    GROUP BY ceil((ms - {origin:Float64}) / {width:Float64}) AS step ORDER BY step`,
    { ...parameters, origin: origin / MILLISECOND, width: width / MILLISECOND },
  );
}
