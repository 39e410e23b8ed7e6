// Signed as the Standard Webhooks specification has it, so that its libraries can verify.
import { createHmac } from 'node:crypto';
import {
  counter,
  Failure,
  messageOf,
  now,
  retry,
  type Service,
  withDeadline,
} from '@thalweg/runtime';
import { type Alert, formatTime, HOUR, SECOND } from '@thalweg/schemas';
import {
  consume,
  deliver,
  poisonLetterOf,
  recordOf,
  type StoredRecord,
  Table,
  TOPICS,
} from '@thalweg/stream';
import { type Context, readable } from './context.ts';
import { conditionKey } from './finding.ts';
import type { WebhookSettings } from './settings.ts';

/** The receiver has refused this very body. Any other status may be cured on its side. */
const FINAL_STATUSES = [400, 413, 422];

const OUTCOMES = ['taken', 'refused', 'unanswered'];
const attempts = counter('webhook_requests', 'Requests to the webhook, by outcome.');

export function signatureOf(secret: string, id: string, timestamp: number, body: string): string {
  const key = secret.startsWith('whsec_') ? Buffer.from(secret.slice(6), 'base64') : secret;
  return `v1,${createHmac('sha256', key).update(`${id}.${timestamp}.${body}`).digest('base64')}`;
}

function bodyOf({ judged_at: _, ...alert }: Alert): string {
  const times = {
    raised_at: formatTime(alert.raised_at),
    cleared_at: alert.cleared_at === null ? null : formatTime(alert.cleared_at),
    issued_at: formatTime(alert.issued_at),
  };
  const type = alert.state === 'open' ? 'alert.raised' : 'alert.cleared';
  return JSON.stringify({ type, timestamp: times.issued_at, data: { ...alert, ...times } });
}

function requestOf({ secret }: WebhookSettings, alert: Alert): RequestInit {
  const [id, body] = [`${alert.id}_${alert.state}`, bodyOf(alert)];
  const timestamp = Math.floor(now() / SECOND);
  const headers = {
    'content-type': 'application/json',
    'webhook-id': id,
    'webhook-timestamp': String(timestamp),
    'webhook-signature': signatureOf(secret, id, timestamp, body),
  };
  return { method: 'POST', headers, body, redirect: 'manual' };
}

/** Throws a `Failure` if trying again is of no use. No error names the URL, which may hold a token. */
export async function post(
  webhook: WebhookSettings,
  alert: Alert,
  signal: AbortSignal,
): Promise<void> {
  if (now() - alert.issued_at > webhook.giveUpAfterH * HOUR) {
    throw new Failure(`the webhook did not take alert ${alert.id} in ${webhook.giveUpAfterH} h`);
  }
  const { timeoutS } = webhook;
  const response = await withDeadline(
    1000 * timeoutS,
    `no answer in ${timeoutS} s`,
    signal,
    (own) =>
      fetch(webhook.url, { ...requestOf(webhook, alert), signal: own }).catch((error: Error) => {
        attempts({ outcome: 'unanswered' }).value++;
        throw new Error(messageOf(error.cause ?? error));
      }),
  );
  await response.body?.cancel();

  attempts({ outcome: response.ok ? 'taken' : 'refused' }).value++;
  if (response.ok) return;
  const reason = `the webhook answered alert ${alert.id} with status ${response.status}`;
  throw FINAL_STATUSES.includes(response.status) ? new Failure(reason) : new Error(reason);
}

function isNews(alert: Alert, sent: Alert | undefined): boolean {
  if (!sent || alert.raised_at !== sent.raised_at) return !sent || alert.raised_at > sent.raised_at;
  return sent.state === 'open' && alert.state === 'cleared';
}

/**
 * Posts each alert, in order. With no webhook it still follows the topic, so that one which is set
 * up later gets no flood of old alerts.
 */
export function startWebhook({ log, logger, settings: { webhook } }: Context): Service {
  // Offsets are committed late and by the batch. This says what was sent, alert by alert.
  const deliveries = webhook && new Table(log, logger, TOPICS.alertDeliveries);
  // Prometheus counts no increase in a series' first sample.
  for (const outcome of webhook ? OUTCOMES : []) attempts({ outcome });

  async function handle(batch: StoredRecord[], signal: AbortSignal): Promise<void> {
    if (!webhook || !deliveries) return;
    await retry('load the deliveries', { logger, signal }, () => deliveries.catchUp());
    const sent = new Map<string, Alert>();

    for (const record of batch) {
      const [alert] = readable([record], () => 'Alert', logger);
      if (!alert) continue;
      const key = conditionKey(alert);
      if (!isNews(alert, sent.get(key) ?? deliveries.get(key))) continue;

      const records = [recordOf(TOPICS.alertDeliveries, key, alert)];
      try {
        await retry('call the webhook', { logger, signal }, () => post(webhook, alert, signal));
      } catch (error) {
        if (!(error instanceof Failure)) throw error;
        logger.error(error.message);
        records.unshift(poisonLetterOf(record, 'monitor', 'webhook.refused', error));
      }
      await deliver(log, records, { stage: 'monitor', logger, signal });
      sent.set(key, alert);
    }
  }

  const consumer = consume(log, logger, {
    group: 'monitor-webhook',
    topics: [TOPICS.alerts.name],
    paceMs: [10, 100],
    batchBytes: 1024 * 1024,
    overlap: 1,
    handle,
  });
  return {
    async stop() {
      await consumer.stop();
      await deliveries?.stop();
    },
  };
}
