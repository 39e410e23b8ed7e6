import { createHash } from 'node:crypto';
import type { TrackedCommand } from '@thalweg/commands';
import { type Micros, SECOND } from '@thalweg/schemas';
import type { PollSettings } from './settings.ts';

/** A station's last poll that has ended, whoever asked for it and whichever edge made it. */
export interface LastPoll {
  id: string;
  endedAt: Micros;
  /** How many polls have failed in a row, this one included. */
  failures: number;
}

export function afterPoll(last: LastPoll | undefined, poll: TrackedCommand): LastPoll {
  const { id, state, changedAt: endedAt } = poll;
  if (last?.id === id && state !== 'answered') return last;

  const hasFailed = state === 'failed' || state === 'unknown';
  return { id, endedAt, failures: hasFailed ? (last?.failures ?? 0) + 1 : 0 };
}

/** Each station has a fixed place in its interval, so that the calls are spread over it. */
export function dueAt(
  key: string,
  interval: Micros,
  last: LastPoll | undefined,
  { retryS, maxRetryS }: Pick<PollSettings, 'retryS' | 'maxRetryS'>,
): Micros {
  if (!last) return 0;
  if (last.failures > 0) {
    return last.endedAt + Math.min(retryS * 2 ** (last.failures - 1), maxRetryS) * SECOND;
  }

  const phase = hashOf(key).readUIntBE(0, 6) % interval;
  return (Math.floor((last.endedAt - phase) / interval) + 1) * interval + phase;
}

/**
 * Every edge works out the same id for the same poll, so the journal takes it once. After a late
 * answer, the poll that follows `last` has been made already, so ids that are used are passed over.
 */
export function idOfPoll(
  key: string,
  interval: Micros,
  last: LastPoll | undefined,
  now: Micros,
  isUsed: (id: string) => boolean = () => false,
): string {
  let id = idAfter(key, last?.id ?? String(Math.floor(now / interval)));
  while (isUsed(id)) id = idAfter(key, id);
  return id;
}

function idAfter(key: string, previous: string): string {
  const hex = hashOf(`${key}\n${previous}`).toString('hex');
  // RFC 9562, version 8.
  return hex.replace(/^(.{8})(.{4}).(.{3}).(.{3})(.{12}).*/, '$1-$2-8$3-8$4-$5');
}

function hashOf(text: string): Buffer {
  return createHash('sha256').update(text).digest();
}
