import { isHydro } from '@thalweg/protocols';
import { now, type Service } from '@thalweg/runtime';
import { HOUR, type HydroEvent, type Series, type StationId, stationKey } from '@thalweg/schemas';
import { sqlTime } from '@thalweg/store';
import { consume, type StoredRecord, TOPICS } from '@thalweg/stream';
import { ask, type Context, GROUPS, liveEvents, OF_STATIONS, waitForSink } from './context.ts';
import {
  type Fall,
  judgeRain,
  longestWindowOf,
  RAIN_WINDOWS,
  type RainNews,
} from './rules/rain.ts';
import { CLOCK_TOLERANCE, isBelievable } from './rules/times.ts';

const FORMS = new Set(['precipitation', 'precipitation_today', 'precipitation_total', 'tip_count']);

/** How long before a window a counter's last reading may be. */
const LEAD_IN = 13 * HOUR;

const RAINFALL = `
  SELECT
    network, station, toInt64(round(start_s * 1e6)) AS start, toInt64(round(end_s * 1e6)) AS end,
    piece_mm AS mm
  FROM rain_pieces_between(from = {from:String}, to = {to:String})
  WHERE ${OF_STATIONS} AND channel = ''`;

/**
 * Judges rain by the same SQL that counts it for the views. That means waiting for the sink, so it
 * has a consumer group of its own, and holds up no other alert.
 */
export class RainWatch implements Service {
  /** The last value of each counter at the stations that have a limit. */
  private readonly counters = new Map<string, number>();
  private readonly consumer: Service;

  constructor(private readonly context: Context) {
    this.consumer = consume(context.log, context.logger, {
      group: GROUPS.rain,
      topics: [TOPICS.hydro.name],
      paceMs: [100, 200],
      batchBytes: 16 * 1024 * 1024,
      overlap: 1,
      handle: (batch, signal) => this.handle(batch, signal),
    });
  }

  stop(): Promise<void> {
    return this.consumer.stop();
  }

  private async handle(batch: StoredRecord[], signal: AbortSignal): Promise<void> {
    const { context } = this;
    const { watchlist, docket, settings, logger } = context;
    if (!this.isAnyLimitSet()) return;

    const byStation = new Map<string, RainNews>();
    for (const event of liveEvents(batch, logger)) {
      if (isHydro(event)) this.gather(event, byStation);
    }
    const news = [...byStation.values()];
    if (news.length === 0) return;

    await waitForSink(context, signal);
    const start = news.reduce((least, one) => {
      const window = longestWindowOf(watchlist.get(stationKey(one))?.thresholds);
      return Math.min(least, one.since - window);
    }, now());
    const parameters = { from: sqlTime(start - LEAD_IN), to: sqlTime(now() + CLOCK_TOLERANCE) };
    const rainfall = await ask<StationId & Fall>(context, RAINFALL, news, { signal, parameters });

    const findings = [...byStation].flatMap(([key, one]) => {
      const thresholds = watchlist.get(key)?.thresholds ?? {};
      return judgeRain(one, rainfall.get(key) ?? [], thresholds, settings.hysteresis.rainPercent);
    });
    await docket.file(docket.sift(findings), signal);
  }

  private isAnyLimitSet(): boolean {
    for (const { thresholds } of this.context.watchlist.values()) {
      if (longestWindowOf(thresholds) > 0) return true;
    }
    return false;
  }

  private gather(event: HydroEvent, byStation: Map<string, RainNews>): void {
    const { watchlist, settings } = this.context;
    const oldest = now() - settings.maxAgeH * HOUR;

    for (const series of event.series) {
      if (!FORMS.has(series.quantity) || series.channel !== '') continue;
      const { network, station, interval_us: interval } = series;
      const key = stationKey(series);
      const thresholds = watchlist.get(key)?.thresholds;
      if (longestWindowOf(thresholds) === 0 || !this.canMatter(series)) continue;

      series.values.forEach((mm, index) => {
        const end = series.start + index * series.step_us;
        if (mm === null || end < oldest || !isBelievable(end, event.received_at)) return;

        const { since = end, stated = [] } = byStation.get(key) ?? {};
        if (interval > 0) stated.push({ start: end - interval, end, mm });
        const { message_id } = event;
        byStation.set(key, { network, station, since: Math.min(since, end), stated, message_id });
      });
    }
  }

  /** Dry weather can only clear an alert, so most reports cost no query. */
  private canMatter(series: Series): boolean {
    if (series.flags.includes('placeholder')) return false;
    const values = series.values.filter((value) => value !== null);
    const key = `${stationKey(series)}\n${series.quantity}`;
    const isAmount = series.quantity === 'precipitation';

    const whenDry = isAmount ? 0 : this.counters.get(key);
    if (!isAmount && values.length > 0) this.counters.set(key, values.at(-1) as number);
    if (values.some((value) => value !== whenDry)) return true;

    return this.context.docket.concernsAt(series).some(({ rule }) => rule in RAIN_WINDOWS);
  }
}
