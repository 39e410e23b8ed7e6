import { distinct, type Gap, type HistoryRequest, runsOf } from '../backfill.ts';

/** The count of tables 45 and 46 has one byte. */
const MOST_RECORDS = 255;

/** Every record has its kind's running total, so the code of that tells which kind is missing. */
const COMMAND_BY_CODE = new Map([
  ['total', 'query-history'],
  ['forward', 'query-meter-history'],
]);

export function backfill(gaps: readonly Gap[]): HistoryRequest[] {
  return distinct(
    gaps.flatMap((gap) => {
      const name = COMMAND_BY_CODE.get(gap.code);
      return name ? runsOf(gap, MOST_RECORDS).map((run) => ({ name, arguments: run })) : [];
    }),
  );
}
