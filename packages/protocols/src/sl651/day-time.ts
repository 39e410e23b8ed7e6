import { HOUR, type Micros } from '@thalweg/schemas';
import type { TimeZone } from '../time-zone.ts';
import { SEND_SLACK } from './block-time.ts';
import type { FamilySettings } from './settings.ts';

/** Clause 2 of the soil-moisture profile: a sample every six hours, from 08:00. */
export const SAMPLE_STEP = 6 * HOUR;
export const SAMPLES_A_DAY = 4;
/** From the first sample of a day to its last. */
export const DAY_SPAN = (SAMPLES_A_DAY - 1) * SAMPLE_STEP;

/** The last time at or before `time` at which the station's clock showed 08:00. */
export function lastDayEnd(time: Micros, zone: TimeZone): Micros {
  return time - ((zone.toWallClock(time) - 8 * HOUR) % (24 * HOUR));
}

/** The last time at or before `time` at which a sample was due. */
export function lastSampling(time: Micros, zone: TimeZone): Micros {
  return time - ((time - lastDayEnd(time, zone)) % SAMPLE_STEP);
}

/**
 * Places the four values of FF10, FF20 or FF40. They are those of 14:00, 20:00, 02:00 and 08:00
 * (4.2.3), and the profile does not say which of these times stands before them.
 */
export function firstSampleOfDay(
  stamp: Micros,
  sentAt: Micros,
  { blockTime, timeZone }: FamilySettings,
): { start: Micros; isRetimed: boolean } {
  if (blockTime === 'first-sample') return { start: stamp, isRetimed: false };
  if (blockTime === 'last-sample') return { start: stamp - DAY_SPAN, isRetimed: false };

  const dayEnd = lastDayEnd(stamp + SEND_SLACK, timeZone);
  const opensAPastDay = stamp === dayEnd + SAMPLE_STEP && stamp + DAY_SPAN <= sentAt + SEND_SLACK;
  if (opensAPastDay) return { start: stamp, isRetimed: false };

  // Any other time is that of the report, which holds the last day that had ended.
  return { start: dayEnd - DAY_SPAN, isRetimed: stamp !== dayEnd };
}
