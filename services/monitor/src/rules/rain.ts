// Rain over sliding windows.
import { type Finding, HOUR, type Micros, type StationId } from '@thalweg/schemas';
import type { Thresholds } from '@thalweg/stations';
import { findingOf, rounded, verdictOn } from '../finding.ts';

export const RAIN_WINDOWS = {
  rain_1h: HOUR,
  rain_3h: 3 * HOUR,
  rain_6h: 6 * HOUR,
  rain_24h: 24 * HOUR,
} as const;

const RULES = Object.keys(RAIN_WINDOWS) as (keyof typeof RAIN_WINDOWS)[];

/** 0 for a station that has no limit on rain. */
export function longestWindowOf(thresholds: Thresholds = {}): Micros {
  const rule = RULES.findLast((one) => thresholds[one] !== undefined);
  return rule ? RAIN_WINDOWS[rule] : 0;
}

/** So much rain fell after `start`, up to and including `end`. */
export interface Fall {
  start: Micros;
  end: Micros;
  mm: number;
}

/** What some messages have said of the rain at one station. */
export interface RainNews extends StationId {
  /** The time of their earliest reading. */
  since: Micros;
  /** The amounts that they state. A sliding one is in no row of `rainfall`, but may be the first sign. */
  stated: Fall[];
  message_id: string;
}

/** Judges each window that ends on or after the news. `rainfall` counts each drop once. */
export function judgeRain(
  { network, station, since, stated, message_id }: RainNews,
  rainfall: readonly Fall[],
  thresholds: Thresholds,
  hysteresisPercent: number,
): Finding[] {
  const ends = new Set([...rainfall, ...stated].flatMap(({ end }) => (end >= since ? end : [])));

  return RULES.flatMap((rule) => {
    const threshold = thresholds[rule];
    if (threshold === undefined) return [];
    const limit = { rule, threshold, hysteresis: (threshold * hysteresisPercent) / 100 };
    const condition = { network, station, rule, subject: 'precipitation' };

    return [...ends].map((end) => {
      const start = end - RAIN_WINDOWS[rule];
      const counted = rainfall.reduce((sum, fall) => sum + shareOf(fall, start, end), 0);
      const within = stated.filter((fall) => fall.start >= start && fall.end <= end);
      const value = rounded(within.reduce((most, { mm }) => Math.max(most, mm), counted));
      const evidence = { value, threshold, unit: 'mm', message_id };
      return findingOf(condition, verdictOn(value, limit), end, evidence);
    });
  });
}

/** A fall that reaches beyond the window is taken to have been even, the least that it can mean. */
function shareOf(fall: Fall, start: Micros, end: Micros): number {
  const overlap = Math.min(fall.end, end) - Math.max(fall.start, start);
  return overlap > 0 ? (fall.mm * overlap) / (fall.end - fall.start) : 0;
}
