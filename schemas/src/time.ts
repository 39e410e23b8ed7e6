import type { Micros } from './types.ts';

export const MILLISECOND = 1_000;
export const SECOND = 1_000_000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

/** ISO 8601 in UTC, with a fraction only where there is one: `2026-07-01T00:00:00Z`. */
export function formatTime(time: Micros): string {
  const seconds = Math.floor(time / SECOND);
  const whole = new Date(seconds * 1000).toISOString().slice(0, -5);
  const fraction = String(time - seconds * SECOND).padStart(6, '0');
  return `${whole}${`.${fraction}`.replace(/(\.000)?000$/, '')}Z`;
}

const ISO_TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(:\d\d)?(\.\d+)?(Z|[+-]\d\d:?\d\d))?$/;

/**
 * Reads ISO 8601. A time of day needs its zone, so that the host's never decides.
 * A date alone is midnight UTC.
 */
export function parseTime(text: string): Micros | undefined {
  const [, date, clock = '00:00', seconds = ':00', fraction = '0', zone = 'Z'] =
    ISO_TIME.exec(text.trim()) ?? [];
  const midnight = new Date(`${date}T00:00:00Z`);
  if (midnight.toJSON()?.slice(0, 10) !== date) return undefined;

  const time = Date.parse(`${date}T${clock}${seconds}${zone}`) * MILLISECOND;
  return Number.isSafeInteger(time) ? time + Math.round(Number(fraction) * SECOND) : undefined;
}
