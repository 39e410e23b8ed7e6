import { DAY, type Micros } from '@thalweg/schemas';
import { Conditions } from '../page.ts';
import type { Store } from '../store.ts';
import { type SeriesKey, type TimeSpan, tablesOf, whereSeries, whereWithin } from './key.ts';
import { IS_LIVE, PARTITIONS_APART } from './listing.ts';

/** A reading. A missing value is NaN; the stamp is TSTP's, and always 0 here. */
export interface Value {
  time: Micros;
  value: number;
  stamp: number;
}

/** The views group and sort in memory, so a long series is asked for a page at a time. */
export const PAGE_READINGS = 100_000;
const ROW_BYTES = 16;
const BATCH_BYTES = 4096 * ROW_BYTES;

/** Cuts a span into pages of whole days. It gives none if the series has no reading in it. */
export async function pagesOf(store: Store, key: SeriesKey, span: TimeSpan): Promise<TimeSpan[]> {
  const where = whereWithin(whereSeries(new Conditions(), key), span);
  const days = await store.rows<{ first: Micros; last: Micros; count: number }>(
    `WITH toUnixTimestamp64Micro(time) AS time_us
     SELECT min(time_us) AS first, max(time_us) AS last, count() AS count
     FROM ${tablesOf(key).claims} WHERE ${where.sql}
     GROUP BY intDiv(time_us, ${DAY}) ORDER BY first`,
    where.parameters,
  );

  const pages: (TimeSpan & { count: number })[] = [];
  for (const { first, last, count } of days) {
    const page = pages.at(-1);
    if (page && page.count + count <= PAGE_READINGS) {
      page.to = last;
      page.count += count;
    } else {
      pages.push({ from: first, to: last, count });
    }
  }
  return pages;
}

/** The readings of one series in ascending time, as doubles, in flat memory. */
export async function* readValues(
  store: Store,
  key: SeriesKey,
  span: TimeSpan,
): AsyncGenerator<Value[]> {
  for (const page of await pagesOf(store, key, span)) {
    const rows = await readPage(store, key, page);
    for (let at = 0; at < rows.length; at += BATCH_BYTES) {
      yield valuesIn(rows.subarray(at, at + BATCH_BYTES));
    }
  }
}

/** Read whole, so that a slow consumer holds no query open. */
async function readPage(store: Store, key: SeriesKey, page: TimeSpan): Promise<Buffer> {
  const where = whereWithin(whereSeries(new Conditions(), key), page);
  // By way of its text, a decimal becomes the nearest double.
  const value = key.isMeter ? 'toFloat64(toString(value))' : 'value';
  const sql = `SELECT toFloat64(toUnixTimestamp64Micro(time)), ifNull(${value}, nan)
    FROM ${tablesOf(key).view} WHERE ${where.sql} ORDER BY time`;

  const chunks: Buffer[] = [];
  for await (const chunk of store.stream(sql, 'RowBinary', where.parameters)) chunks.push(chunk);
  const rows = Buffer.concat(chunks);
  if (rows.length % ROW_BYTES !== 0) throw new Error('the result was cut short');
  return rows;
}

function valuesIn(rows: Buffer): Value[] {
  const view = new DataView(rows.buffer, rows.byteOffset, rows.length);
  const values: Value[] = [];
  for (let at = 0; at < rows.length; at += ROW_BYTES) {
    values.push({
      time: view.getFloat64(at, true),
      value: view.getFloat64(at + 8, true),
      stamp: 0,
    });
  }
  return values;
}

/** Widens a span to the nearest reading beyond each end, where there is one. */
export async function withNeighbours(store: Store, key: SeriesKey, span: TimeSpan) {
  const nearest = async (extreme: 'min' | 'max', within: TimeSpan) => {
    const where = whereWithin(whereSeries(new Conditions(), key), within);
    const [row] = await store.rows<{ found: Micros | null }>(
      `SELECT toUnixTimestamp64Micro(${extreme}OrNull(time)) AS found
       FROM ${tablesOf(key).claims} FINAL WHERE ${where.sql} AND ${IS_LIVE} ${PARTITIONS_APART}`,
      where.parameters,
    );
    return row?.found ?? undefined;
  };

  // The day before nearly always has it, and spares reading the series' whole past.
  const from =
    (await nearest('max', { from: span.from - DAY, to: span.from - 1 })) ??
    (await nearest('max', { from: -Infinity, to: span.from - DAY }));
  const to = await nearest('min', { from: span.to + 1, to: Infinity });
  return { from: from ?? span.from, to: to ?? span.to };
}
