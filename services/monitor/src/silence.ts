import { now } from '@thalweg/runtime';
import {
  type Finding,
  HOUR,
  type Micros,
  parseStationKey,
  SECOND,
  type StationId,
} from '@thalweg/schemas';
import { ask, type Context, OF_STATIONS, waitForPipeline } from './context.ts';
import { type Condition, conditionKey, findingOf } from './finding.ts';
import type { MonitorSettings } from './settings.ts';
import type { Watched } from './watchlist.ts';

const LAST_HEARD = `
  SELECT network, station, toUnixTimestamp64Micro(max(received_at)) AS heard_at
  FROM (
    SELECT network, station, received_at FROM latest_claims WHERE ${OF_STATIONS}
    UNION ALL
    SELECT network, station, received_at FROM detail_claims WHERE ${OF_STATIONS} AND purpose = 'live'
  )
  GROUP BY network, station`;

/** How long a station may be silent. Undefined if that is for ever. */
export function silenceLimitOf(
  { thresholds, reportIntervalS }: Watched,
  { missedReports }: MonitorSettings,
): Micros | undefined {
  const seconds = thresholds.silent_after_s ?? missedReports * (reportIntervalS ?? 0);
  return seconds > 0 ? Math.round(seconds * SECOND) : undefined;
}

function silenceAt(key: string): Condition {
  return { ...parseStationKey(key), rule: 'silent', subject: '' };
}

/** Finds the stations from which no live message has come for too long. */
export class Silence {
  /** A lower bound. Another monitor may have heard the station since, so SQL has the last word. */
  private readonly heardAt = new Map<string, Micros>();
  private readonly startedAt = now();

  constructor(private readonly context: Context) {}

  /** Notes a message from a station on the watchlist. */
  hear(key: string, receivedAt: Micros): Finding[] {
    this.heardAt.set(key, Math.max(receivedAt, this.heardAt.get(key) ?? 0));
    return this.recoveryAt(key);
  }

  async round(signal: AbortSignal): Promise<void> {
    const { context } = this;
    const { watchlist, docket, open } = context;

    // A message may have crossed the alert on its way.
    const silent = open.all().filter(({ rule }) => rule === 'silent');
    const back = silent.flatMap(({ network, station }) => this.recoveryAt(`${network}/${station}`));
    await docket.file(back, signal);

    const askedAt = now();
    const suspects: string[] = [];
    for (const key of watchlist.keys()) if (this.silenceOf(key, askedAt)) suspects.push(key);
    if (suspects.length === 0) return;

    // A pipeline that is behind must not be taken for silent stations.
    await waitForPipeline(context, signal);
    type Row = StationId & { heard_at: Micros };
    const heard = await ask<Row>(context, LAST_HEARD, suspects.map(parseStationKey), { signal });

    const findings = suspects.flatMap((key) => {
      // One that was never heard has been silent since it was registered.
      const heardAt = heard.get(key)?.[0]?.heard_at ?? watchlist.get(key)?.since ?? askedAt;
      this.heardAt.set(key, Math.max(heardAt, this.heardAt.get(key) ?? 0));
      return this.silenceOf(key, askedAt) ?? [];
    });
    await docket.file(findings, signal);
  }

  private limitAt(key: string): Micros | undefined {
    const watched = this.context.watchlist.get(key);
    return watched && silenceLimitOf(watched, this.context.settings);
  }

  /** A finding, if the station seems silent and has no alert for that yet. */
  private silenceOf(key: string, at: Micros): Finding | undefined {
    const limit = this.limitAt(key);
    const heardAt = this.heardAt.get(key) ?? 0;
    if (limit === undefined || heardAt + limit > at) return undefined;

    // While the centre was down no station could be heard. Each gets the time to call again.
    if (at - this.startedAt < Math.min(limit, HOUR)) return undefined;

    const condition = silenceAt(key);
    const latest = this.context.open.states.get(conditionKey(condition));
    if (latest?.state === 'open') return undefined;

    const earliest = latest ? latest.judged_at + 1 : 0;
    const value = Math.round((at - heardAt) / SECOND);
    const evidence = { value, threshold: limit / SECOND, unit: 's' };
    return findingOf(condition, 'holds', Math.max(heardAt + limit, earliest), evidence);
  }

  private recoveryAt(key: string): Finding[] {
    const alert = this.context.open.at(key).find(({ rule }) => rule === 'silent');
    const [limit, heardAt] = [this.limitAt(key), this.heardAt.get(key) ?? 0];
    if (!alert || limit === undefined) return [];

    // A message from an edge's spool may be older than the alert, and still show that it was wrong.
    const isBack = heardAt > alert.raised_at || heardAt + limit > now();
    return isBack ? [findingOf(alert, 'recovery', Math.max(heardAt, alert.raised_at + 1))] : [];
  }
}
