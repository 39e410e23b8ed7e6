import { HOUR, type Micros, SECOND } from '@thalweg/schemas';
import type { ByteReader } from '../bytes/reader.ts';
import type { Radio } from './reception.ts';
import type { Settings } from './settings.ts';

export const HALF_DAY = 12 * HOUR;

/** Application layer, figure 2-13. */
const NEVER_SET = 3;

/** When the receiver heard a frame, in UTC, if it knows. */
export function receiverTime(
  { heard, clockStatus }: Radio,
  settings: Settings,
): Micros | undefined {
  if (!heard || clockStatus === NEVER_SET || !settings.receiverClock) return undefined;
  return heard.isPrinted ? settings.receiverZone.toUtc(heard.time) : heard.time;
}

/** 2.1.2: seconds since 00:00 or 12:00 UTC. */
export function readStamp(reader: ByteReader): number {
  const seconds = reader.named('stamp', reader.u16());
  if (seconds * SECOND < HALF_DAY) return seconds;
  throw reader.fault('stamp', `expected 0 to 43199 seconds, found ${seconds}`, reader.position - 2);
}

export function stampOf(time: Micros): number {
  return Math.floor((time % HALF_DAY) / SECOND);
}

/** The last time with this stamp that is not after `limit`. */
export function latestStamped(stamp: number, limit: Micros): Micros {
  return Math.floor((limit - stamp * SECOND) / HALF_DAY) * HALF_DAY + stamp * SECOND;
}

/** The nearest, and not the last: a clock one second fast must not fall twelve hours back. */
export function nearestStamped(stamp: number, reference: Micros): Micros {
  return latestStamped(stamp, reference + HALF_DAY / 2);
}
