import { createHash } from 'node:crypto';
import { type MqttBinding, routeFor } from '@thalweg/protocols';
import type { Downlink, Mailbox } from '../messages/mailbox.ts';

/** Where a downlink is published, if that can be told. */
export function topicOf(
  { route }: Downlink,
  { station }: Mailbox,
  { replyTo }: MqttBinding,
): string | undefined {
  return route ?? (replyTo && station ? routeFor(replyTo, station) : undefined);
}

export function digestOf(topic: string, payload: Buffer | string): string {
  return createHash('sha256').update(`${topic}\0`).update(payload).digest('base64');
}
