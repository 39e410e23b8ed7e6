// Ends the alerts that no reading will clear.
import { now, retry } from '@thalweg/runtime';
import { type Finding, type Micros, stationKey } from '@thalweg/schemas';
import { TOPICS, waitForGroup } from '@thalweg/stream';
import { type Context, EVENT_TOPICS, GROUPS } from './context.ts';
import { findingOf, type Verdict } from './finding.ts';
import { lapseOf } from './rules/lapse.ts';

export function withdrawAlerts(context: Context, signal: AbortSignal): Promise<void> {
  const { docket } = context;
  return docket.file(docket.sift(lapsesAt(context, now(), 'withdrawal')), signal);
}

/**
 * An alert expires because its station has said nothing. What still waits in the topics may say
 * that it is raining yet, so all that arrived before is judged first, however long that takes.
 */
export async function expireAlerts(context: Context, signal: AbortSignal): Promise<void> {
  const { log, logger, rawTopics, open, docket } = context;
  const askedAt = now();
  if (lapsesAt(context, askedAt, 'expiry').length === 0) return;

  for (const [group, topics] of [
    ['decoder', rawTopics],
    [GROUPS.events, EVENT_TOPICS],
    [GROUPS.rain, [TOPICS.hydro.name]],
    [GROUPS.alerts, [TOPICS.findings.name]],
  ] as const) {
    await waitForGroup(log, group, topics, { logger, signal });
  }
  await retry('load the alerts', { logger, signal }, () => open.states.catchUp());

  await docket.file(docket.sift(lapsesAt(context, askedAt, 'expiry')), signal);
}

function lapsesAt({ open, watchlist, settings }: Context, time: Micros, kind: Verdict): Finding[] {
  return open
    .all()
    .filter((alert) => lapseOf(alert, watchlist.get(stationKey(alert)), settings, time) === kind)
    .map((alert) => findingOf(alert, kind, time));
}
