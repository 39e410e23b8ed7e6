import { counter, now, retry, type Service } from '@thalweg/runtime';
import { type Alert, stationKey } from '@thalweg/schemas';
import type { StationRegistry } from '@thalweg/stations';
import { consume, deliver, recordOf, type StoredRecord, TOPICS } from '@thalweg/stream';
import { type Context, GROUPS, readable } from './context.ts';
import { conditionKey } from './finding.ts';
import { alertAfter } from './lifecycle.ts';

const issued = counter('alerts', 'Alerts that were raised or cleared, by rule and state.');

/**
 * Turns findings into alerts. Any monitor may find that something is wrong at a station, but only
 * the one that has the station's partition of `findings` decides, so two never raise one alert.
 */
export function startRegistrar(context: Context, registry: StationRegistry): Service {
  const { log, logger } = context;
  const { states } = context.open;

  async function handle(batch: StoredRecord[], signal: AbortSignal): Promise<void> {
    // The partition may have been another monitor's until just now.
    await retry('load the alerts', { logger, signal }, () => states.catchUp());

    const changed = new Map<string, Alert>();
    const news: Alert[] = [];
    for (const finding of readable(batch, () => 'Finding', logger)) {
      const key = conditionKey(finding);
      const before = changed.get(key) ?? states.get(key);
      const name = registry.stations.get(stationKey(finding))?.name ?? '';
      const after = alertAfter(before, finding, name, now());
      if (!after) continue;

      changed.set(key, after);
      if (after.state !== before?.state) news.push(after);
    }

    // In this order, a crash can repeat a record under the same id, but never lose one.
    const delivery = { stage: 'monitor', logger, signal };
    const announcements = news.map((alert) => recordOf(TOPICS.alerts, stationKey(alert), alert));
    await deliver(log, announcements, delivery);
    const memos = [...changed].map(([key, alert]) => recordOf(TOPICS.alertStates, key, alert));
    await deliver(log, memos, delivery);

    for (const { rule, state } of news) issued({ rule, state }).value++;
  }

  return consume(log, logger, {
    group: GROUPS.alerts,
    topics: [TOPICS.findings.name],
    paceMs: [10, 200],
    batchBytes: 1024 * 1024,
    overlap: 1,
    handle,
  });
}
