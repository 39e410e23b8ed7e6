import { DAY } from '@thalweg/schemas';
import { type Gap, type HistoryRequest, periodArguments, periodsOf } from '../backfill.ts';
import { COMMANDS } from './commands.ts';
import type { Settings } from './settings.ts';

/**
 * Stored values (B1) bear no times, so they are asked for only where `storeIntervalMin` says how far
 * apart they are. For the rest there are the self-reports that were never confirmed (B2).
 */
export function backfill(gaps: readonly Gap[], settings: Settings): HistoryRequest[] {
  const byValues = gaps.map((gap) => (settings.storeIntervalMin ? storedValues(gap) : []));
  const others = gaps.filter((_, index) => byValues[index]?.length === 0);
  const byReports = periodsOf(others, DAY).map((period) => ({
    name: 'query-stored-reports',
    arguments: periodArguments(period),
  }));
  return [...byValues.flat(), ...byReports];
}

/** A code is a data type and the number of a sensor, as in `level2`. */
function storedValues(gap: Gap): HistoryRequest[] {
  const name = 'query-history';
  const [, type = '', sensor] = /^(\D+)(\d+)$/.exec(gap.code) ?? [];
  return periodsOf([gap], DAY)
    .map((period) => ({
      name,
      arguments: { type, sensor: Number(sensor), ...periodArguments(period) },
    }))
    .filter((request) => COMMANDS[name]?.arguments.safeParse(request.arguments).success);
}
