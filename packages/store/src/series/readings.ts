import type { Micros } from '@thalweg/schemas';
import { Conditions } from '../page.ts';
import type { Store } from '../store.ts';
import {
  ALL_TABLES,
  KEY_COLUMNS,
  KEY_ORDER,
  type KeyRow,
  keyOf,
  type SeriesKey,
  seriesId,
  type TimeSpan,
  tablesOf,
  whereAnyOf,
  whereSeries,
  whereWithin,
} from './key.ts';
import { type Extent, SERIES_AT_ONCE } from './listing.ts';
import { type Selection, whereSelected } from './selection.ts';
import { PAGE_READINGS, pagesOf } from './values.ts';

/** A reading in full. Its value is text, so that a meter's stays exact. */
export interface FullReading {
  time: Micros;
  value: string | null;
  code: string;
  flags: string[];
}

interface Measured {
  key: SeriesKey;
  extent: Extent;
}

/** The readings of many series, one series after the other. Short series share a query. */
export async function* readInFull<Series extends Measured>(
  store: Store,
  series: readonly Series[],
  span: TimeSpan,
): AsyncGenerator<{ series: Series; readings: FullReading[] }> {
  for (const group of groupsOf(series)) {
    const [first] = group as [Series];
    const isLong = first.extent.count > PAGE_READINGS;

    for (const page of isLong ? await pagesOf(store, first.key, span) : [span]) {
      const found = await readGroup(store, group, page);
      for (const one of group) yield { series: one, readings: found.get(seriesId(one.key)) ?? [] };
    }
  }
}

function groupsOf<Series extends Measured>(series: readonly Series[]): Series[][] {
  const groups: Series[][] = [];
  let readings = 0;
  for (const one of series) {
    const group = groups.at(-1) ?? [];
    readings += one.extent.count;
    const fits = readings <= PAGE_READINGS && group.length < SERIES_AT_ONCE;

    if (fits && group[0]?.key.isMeter === one.key.isMeter) group.push(one);
    else {
      groups.push([one]);
      readings = one.extent.count;
    }
  }
  return groups;
}

async function readGroup(store: Store, group: Measured[], span: TimeSpan) {
  const keys = group.map(({ key }) => key);
  const [first] = keys as [SeriesKey];
  const where = whereWithin(new Conditions(), span);
  if (keys.length === 1) whereSeries(where, first);
  else whereAnyOf(where, keys);

  const rows = await store.rows<KeyRow & { readings: [Micros, string | null, string, string[]][] }>(
    `SELECT ${KEY_COLUMNS}, arraySort(
       reading -> reading.1, groupArray((toUnixTimestamp64Micro(time), toString(value), code, flags))
     ) AS readings
     FROM ${tablesOf(first).view} WHERE ${where.sql} GROUP BY ${KEY_ORDER}
     SETTINGS enable_named_columns_in_function_tuple = 0`,
    where.parameters,
  );
  return new Map(
    rows.map((row) => [
      seriesId(keyOf(row, first.isMeter)),
      row.readings.map(([time, value, code, flags]) => ({ time, value, code, flags })),
    ]),
  );
}

const SPILLING =
  'max_bytes_before_external_group_by = 200000000, max_bytes_before_external_sort = 200000000';

/** Parquet, written by ClickHouse. A meter's value is there twice: as a double, and exactly. */
export function streamParquet(
  store: Store,
  scope: Selection & { key?: SeriesKey | undefined },
  span: TimeSpan,
): AsyncIterable<Buffer> {
  const where = whereWithin(whereSelected(new Conditions(), scope), span);
  if (scope.key) whereSeries(where, scope.key);

  const parts = ALL_TABLES.filter(({ isMeter }) => isMeter === (scope.key?.isMeter ?? isMeter)).map(
    ({ view, isMeter }) => `
      SELECT network, station, quantity, channel, code, time, interval_s,
        ${isMeter ? 'toFloat64(toString(reading.value))' : 'reading.value'} AS value,
        CAST(${isMeter ? 'reading.value' : 'NULL'}, 'Nullable(Decimal(38, 9))') AS exact_value,
        unit, flags, received_at
      FROM ${view} AS reading WHERE ${where.sql}`,
  );
  const sql = `SELECT * FROM (${parts.join(' UNION ALL ')})
    ORDER BY network, station, quantity, channel, interval_s,
      if(quantity = 'unmapped', code, ''), time
    SETTINGS output_format_parquet_string_as_string = 1, ${SPILLING}`;
  return store.stream(sql, 'Parquet', where.parameters);
}
