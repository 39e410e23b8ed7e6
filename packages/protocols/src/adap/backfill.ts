import { DAY } from '@thalweg/schemas';
import { type Gap, type HistoryRequest, periodArguments, periodsOf } from '../backfill.ts';

/** Each command may be a telephone call, so one asks for all sensors. */
export function backfill(gaps: readonly Gap[]): HistoryRequest[] {
  return periodsOf(gaps, 7 * DAY).map((period) => ({
    name: 'fetch',
    arguments: periodArguments(period),
  }));
}
