import { arrivalTime } from '@thalweg/runtime';
import type { Micros } from '@thalweg/schemas';
import { jsonLines, type Store } from '../store.ts';
import { parseSeriesId, type SeriesKey, seriesId } from './key.ts';

/** The times at which a series has a reading that is new, changed or gone. */
export interface Change {
  key: SeriesKey;
  times: Micros[];
}

const OWED = 'export_backlog FINAL WHERE sink = {sink:String} AND NOT is_done';

/** What one sink of the exporter has yet to pass on. */
export class SinkLedger {
  constructor(
    private readonly store: Store,
    private readonly sink: string,
  ) {}

  owe(changes: readonly Change[]): Promise<void> {
    return this.note(changes, false);
  }

  settle(change: Change): Promise<void> {
    return this.note([change], true);
  }

  async owedSeries(): Promise<SeriesKey[]> {
    const { store, sink } = this;
    const rows = await store.rows<{ series: string }>(`SELECT DISTINCT series FROM ${OWED}`, {
      sink,
    });
    return rows.flatMap(({ series }) => parseSeriesId(series) ?? []);
  }

  /** The earliest of what is owed of a series. */
  async owedOf(key: SeriesKey, most: number): Promise<Change> {
    const rows = await this.store.rows<{ time_us: Micros }>(
      `SELECT time_us FROM ${OWED} AND series = {series:String} ORDER BY time_us LIMIT {most:UInt32}`,
      { sink: this.sink, series: seriesId(key), most },
    );
    return { key, times: rows.map(({ time_us }) => time_us) };
  }

  async hasHistory(settingsHash: string): Promise<boolean> {
    const [row] = await this.store.rows<{ settings_hash: string }>(
      'SELECT settings_hash FROM export_histories FINAL WHERE sink = {sink:String}',
      { sink: this.sink },
    );
    return row?.settings_hash === settingsHash;
  }

  finishHistory(settingsHash: string): Promise<void> {
    const row = { sink: this.sink, settings_hash: settingsHash };
    return this.store.insert('export_histories', 'JSONEachRow', jsonLines([row]));
  }

  private note(changes: readonly Change[], isDone: boolean): Promise<void> {
    const noted = { sink: this.sink, is_done: isDone, noted_us: arrivalTime() };
    const rows = changes.flatMap(({ key, times }) => {
      const series = seriesId(key);
      return times.map((time) => ({ ...noted, series, time_us: time }));
    });
    return this.store.insert('export_backlog', 'JSONEachRow', jsonLines(rows));
  }
}
