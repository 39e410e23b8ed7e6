import { DAY } from '@thalweg/schemas';
import { type Gap, type HistoryRequest, periodArguments, periodsOf } from '../backfill.ts';

/** The meter sends its reports of the period again, with all their series. */
export function backfill(gaps: readonly Gap[]): HistoryRequest[] {
  // A dense run covers only some hours of each day.
  const regular = gaps.filter(({ channel }) => channel !== 'dense');
  return periodsOf(regular, 7 * DAY).map((period) => ({
    name: 'read-history',
    arguments: periodArguments(period),
  }));
}
