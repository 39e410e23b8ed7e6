import type { Micros } from '@thalweg/schemas';
import type { Thresholds } from '@thalweg/stations';
import type { Table } from '@thalweg/stream';

/** What the registry asks the monitor to watch at one station. */
export interface Watched {
  thresholds: Thresholds;
  reportIntervalS: number | null;
  /** When its entry was written. */
  since: Micros;
}

export type Watchlist = ReadonlyMap<string, Watched>;

/** The stations that have a threshold or a report interval, by key. It follows the registry. */
export function watchlistOf(stations: Table<'Station'>): Watchlist {
  const watchlist = new Map<string, Watched>();

  function update(key: string): void {
    const entry = stations.get(key);
    if (entry && (entry.report_interval_s !== null || Object.keys(entry.thresholds).length > 0)) {
      const { thresholds, report_interval_s: reportIntervalS, updated_at: since } = entry;
      watchlist.set(key, { thresholds, reportIntervalS, since });
    } else {
      watchlist.delete(key);
    }
  }

  stations.watch(update);
  for (const key of stations.keys()) update(key);
  return watchlist;
}
