import { DAY, type Micros } from '@thalweg/schemas';
import { type Gap, type HistoryRequest, periodsOf } from '../backfill.ts';
import { calendarOf } from '../time-zone.ts';
import type { Settings } from './settings.ts';

/** A daily record has the frozen register and the hours before it. The rest is never stored. */
const STORED_CODES = ['day', 'day_standard', 'hours'];

export function backfill(gaps: readonly Gap[], { timeZone }: Settings): HistoryRequest[] {
  const dateOf = (time: Micros): string => calendarOf(time, timeZone).toFormat('yyyy-MM-dd');
  const stored = gaps.filter(({ code }) => STORED_CODES.includes(code));

  return periodsOf(stored, 30 * DAY).map(({ from, to }) => ({
    name: 'query-history',
    arguments: { from: dateOf(from), to: dateOf(to) },
  }));
}
