import { HOUR, MINUTE, type Micros } from '@thalweg/schemas';
import type { FamilySettings } from './settings.ts';

export const SLOT = 5 * MINUTE;
export const SLOTS = 12;
/** From the first slot of a block to its last. */
const SPAN = (SLOTS - 1) * SLOT;
/** A station may send a few seconds before the minute that it reports. */
export const SEND_SLACK = MINUTE;

export type BlockTime = Exclude<FamilySettings['blockTime'], 'auto'>;

/** The usual case: a whole past hour, in a report that gives its instant values their own time. */
export function standsAsStamped(
  stamp: Micros,
  sentAt: Micros,
  timeGroups: number,
  { blockTime }: FamilySettings,
): boolean {
  const isPast = stamp + SPAN <= sentAt;
  return isPast && (blockTime === 'first-sample' || (blockTime === 'auto' && timeGroups > 1));
}

/** What a message shows of the blocks that follow one time group. Times are on its wall clock. */
export interface BlockEvidence {
  stamp: Micros;
  sentAt: Micros;
  /** The most slots that any of the blocks has certainly filled. */
  filled: number;
  /** The message has no other time group, and has instant values under this one. */
  isOnlyTime: boolean;
}

/**
 * Table 36 stamps a block with its first sample. Many stations give one time for the whole
 * report instead. Read literally, that puts their samples up to 55 minutes in the future.
 */
export function detectBlockTime({ stamp, sentAt, filled, isOnlyTime }: BlockEvidence): BlockTime {
  const age = sentAt + SEND_SLACK - stamp;
  const isOnTheHour = stamp % HOUR === 0;

  if (age >= SPAN) {
    const isLateHourlyReport = isOnlyTime && isOnTheHour && age > HOUR + 2 * SLOT;
    return isLateHourlyReport ? 'clock-hour' : 'first-sample';
  }

  // A reply to a query can give the running hour, stamped as the standard says.
  const fitsAsStamped = (filled - 1) * SLOT <= age;
  const opensAnHour = stamp % HOUR === SLOT;
  if (fitsAsStamped && (opensAnHour || (age >= SLOT + SEND_SLACK && !isOnlyTime))) {
    return 'first-sample';
  }

  const elapsed = Math.floor((stamp % HOUR) / SLOT);
  if (isOnTheHour || filled <= elapsed) return 'clock-hour';
  return filled === elapsed + 1 && filled < SLOTS ? 'clock-hour-from-00' : 'last-sample';
}

/** The wall-clock time of a block's first slot. */
export function firstSlot(stamp: Micros, blockTime: BlockTime): Micros {
  // On the hour, a block of the clock hour holds the hour that has just ended.
  const hour = stamp - (stamp % HOUR || HOUR);

  switch (blockTime) {
    case 'first-sample':
      return stamp;
    case 'last-sample':
      return stamp - (stamp % SLOT) - SPAN;
    case 'clock-hour':
      return hour + SLOT;
    case 'clock-hour-from-00':
      return hour;
  }
}

/** Stations leave unfilled slots as FF or as 0. Only before an FF is a trailing 0 surely a value. */
export function filledSlots(values: readonly (number | null)[]): number {
  const endsUnfilled = values.at(-1) === null;
  return values.findLastIndex((value) => (endsUnfilled ? value !== null : Boolean(value))) + 1;
}
