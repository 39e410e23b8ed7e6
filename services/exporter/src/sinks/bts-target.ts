import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { bts, FormatError } from '@thalweg/formats';
import { counter, type Logger, replaceFile } from '@thalweg/runtime';
import { formatTime, MILLISECOND, type Micros, SECOND } from '@thalweg/schemas';
import {
  describeSeries,
  readValues,
  type SeriesKey,
  type Store,
  seriesPath,
  type TimeSpan,
} from '@thalweg/store';
import type { BtsSinkSettings } from './settings.ts';
import type { Target } from './target.ts';

/** How much of an ISO time names a period. */
const NAME_LENGTH = { year: 4, month: 7, day: 10 };

const refusals = counter('bts_files_refused', 'Rewrites left undone for want of a regular step.');

/** A folder with one BinaryTimeseries file for each series and period. */
export class BtsTarget implements Target {
  private readonly sampling: bts.Sampling;

  constructor(
    private readonly settings: BtsSinkSettings,
    private readonly store: Store,
    private readonly logger: Logger,
  ) {
    const { stepS, aggregate } = settings;
    this.sampling = { step: stepS && stepS * SECOND, aggregate };
  }

  async update(key: SeriesKey, times: Micros[], signal: AbortSignal): Promise<void> {
    for (const period of new Set(times.map((time) => this.periodOf(time)))) {
      signal.throwIfAborted();
      const path = join(this.settings.directory, seriesPath(key), period);
      try {
        await this.rewrite(key, this.spanOf(period), `${path}.bts`);
        await rm(`${path}.error`, { force: true });
      } catch (error) {
        if (!(error instanceof FormatError)) throw error;
        // Trying again would not help. The note tells readers that the file is stale or missing.
        await replaceFile(`${path}.error`, [Buffer.from(`${error.message}\n`)]);
        refusals().value++;
        this.logger.warn(`no file for ${describeSeries(key)} in ${period}: ${error.reason}`);
      }
    }
  }

  private async rewrite(key: SeriesKey, span: TimeSpan, file: string): Promise<void> {
    const readings = () => readValues(this.store, key, span);
    const grid = await bts.gridOf(readings(), key.interval, this.sampling);
    // The format cannot hold an empty series.
    if (!grid) return rm(file, { force: true });

    const { aggregate, layout } = this.settings;
    await replaceFile(file, bts.writeFile(readings(), grid, aggregate, layout));
  }

  /** That of the sample which a reading goes into. */
  private periodOf(time: Micros): string {
    const { step, aggregate } = this.sampling;
    const sampleTime = step && aggregate ? bts.endOfStep(time, step) : time;
    return formatTime(sampleTime).slice(0, NAME_LENGTH[this.settings.period]);
  }

  /** The times of the readings that go into a period's samples. */
  private spanOf(period: string): TimeSpan {
    const start = new Date(period);
    const next = new Date(start);
    if (this.settings.period === 'day') next.setUTCDate(start.getUTCDate() + 1);
    else next.setUTCMonth(start.getUTCMonth() + (this.settings.period === 'year' ? 12 : 1));

    const { step, aggregate } = this.sampling;
    const shift = step && aggregate ? step - 1 : 0;
    return { from: +start * MILLISECOND - shift, to: +next * MILLISECOND - 1 - shift };
  }
}
