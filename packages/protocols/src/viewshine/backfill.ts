import { DAY } from '@thalweg/schemas';
import { distinct, type Gap, type HistoryRequest, runsOf } from '../backfill.ts';
import type { Settings } from './settings.ts';

/** The count of 5.6 has one byte, on most meters. */
const MOST_RECORDS = 255;

/**
 * A report that was missed cannot be had again, but the registers that were frozen meanwhile can:
 * the timed ones where such are missing, and else those of each midnight.
 */
export function backfill(gaps: readonly Gap[], { timeZone }: Settings): HistoryRequest[] {
  const midnightBefore = (time: number): number =>
    timeZone.toUtc(Math.floor(timeZone.toWallClock(time) / DAY) * DAY);

  const requests = gaps
    .filter(({ quantity }) => quantity.startsWith('volume_'))
    .flatMap((gap) => {
      const isTimed = gap.code.startsWith('C033');
      const days = {
        after: midnightBefore(gap.after),
        before: midnightBefore(gap.before - 1) + DAY,
      };
      return runsOf(isTimed ? gap : { ...gap, ...days, step: DAY }, MOST_RECORDS).map((run) => ({
        name: 'read-freezes',
        arguments: { kind: isTimed ? 'timed' : 'daily', ...run },
      }));
    });
  return distinct(requests);
}
