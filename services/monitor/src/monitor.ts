import { type Logger, now, retry, type Service } from '@thalweg/runtime';
import { type Finding, HOUR } from '@thalweg/schemas';
import type { Store } from '@thalweg/store';
import { consume, type Log, type StoredRecord, Table, TOPICS, type Topic } from '@thalweg/stream';
import { Backfill, type Commanding } from './backfill.ts';
import { type Context, EVENT_TOPICS, GROUPS, inRounds, liveEvents, stationsIn } from './context.ts';
import { Docket } from './docket.ts';
import { expireAlerts, withdrawAlerts } from './lapses.ts';
import { OpenAlerts } from './open-alerts.ts';
import { RainWatch } from './rain-watch.ts';
import { startRegistrar } from './registrar.ts';
import { judgeAlarms } from './rules/alarms.ts';
import { judgeLimits } from './rules/limits.ts';
import type { MonitorSettings } from './settings.ts';
import { Silence } from './silence.ts';
import { watchlistOf } from './watchlist.ts';
import { startWebhook } from './webhook.ts';

export interface MonitorParts extends Commanding {
  settings: MonitorSettings;
  log: Log;
  topics: readonly Topic[];
  store(): Promise<Store>;
  logger: Logger;
}

/**
 * Events and the passing of time give findings; the registrar turns those into alerts; the webhook
 * passes the alerts on. The registry must be loaded.
 */
export async function startMonitor(parts: MonitorParts): Promise<Service> {
  const { settings, log, logger, store, registry, topics } = parts;
  const states = new Table(log, logger, TOPICS.alertStates);
  await retry('load the alerts', { logger }, () => states.catchUp());

  const open = new OpenAlerts(states);
  const docket = new Docket(log, logger, open);
  const watchlist = watchlistOf(registry.stations);
  const rawTopics = topics.flatMap(({ name, schema }) => (schema === 'RawMessage' ? name : []));
  const context = { settings, log, logger, rawTopics, store, watchlist, open, docket };

  const silence = new Silence(context);
  const backfill = new Backfill(context, parts);

  const finders = [
    watchEvents(context, silence, backfill),
    new RainWatch(context),
    inRounds(context, (signal) => silence.round(signal)),
    inRounds(context, (signal) => backfill.round(signal)),
    inRounds(context, (signal) => withdrawAlerts(context, signal)),
    inRounds(context, (signal) => expireAlerts(context, signal)),
  ];
  const followers = [startRegistrar(context, registry), startWebhook(context), states];

  return {
    async stop() {
      await Promise.all(finders.map((service) => service.stop()));
      for (const service of followers) await service.stop();
    },
  };
}

/** All that can be judged from an event alone, with no SQL. */
function watchEvents(context: Context, silence: Silence, backfill: Backfill): Service {
  const { settings, log, logger, watchlist, docket } = context;

  function judge(records: StoredRecord[]): Finding[] {
    const oldest = now() - settings.maxAgeH * HOUR;
    const oldestAlarm = now() - settings.alarmHoldH * HOUR;
    const findings: Finding[][] = [];

    for (const event of liveEvents(records, logger)) {
      if (event.received_at < oldest) continue;
      findings.push(docket.sift(judgeAlarms(event, docket.concernsAt, oldestAlarm)));
      if (watchlist.size === 0) continue;

      findings.push(docket.sift(judgeLimits(event, watchlist, settings.hysteresis, oldest)));
      for (const key of stationsIn(event)) {
        if (watchlist.has(key)) findings.push(silence.hear(key, event.received_at));
      }
      backfill.notice(event);
    }
    return findings.flat();
  }

  return consume(log, logger, {
    group: GROUPS.events,
    topics: EVENT_TOPICS,
    paceMs: [100, 200],
    batchBytes: 4 * 1024 * 1024,
    overlap: 1,
    pack: judge,
    handle: (findings, signal) => docket.file(findings, signal),
  });
}
