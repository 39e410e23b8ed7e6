import { DAY } from '@thalweg/schemas';
import { type Gap, type HistoryRequest, periodArguments, periodsOf } from '../backfill.ts';
import { COMMANDS, storedNames } from './commands.ts';
import { type Slot, slotAt } from './flow.ts';
import { MAX_SENSOR } from './reporting.ts';
import type { Settings } from './settings.ts';

/** SL/T 427 has pairs, whatever `flowSlots` lists. The flow's unit does not change its place. */
const PAIR: readonly Slot[] = ['discharge', 'volume'];

/**
 * Stored values (B1) bear no times, so they are asked for only where `storeIntervalMin` says how far
 * apart they are. For the rest there are the self-reports that were never confirmed (B2).
 */
export function backfill(gaps: readonly Gap[], settings: Settings): HistoryRequest[] {
  const byValues = gaps.map((gap) =>
    settings.storeIntervalMin ? storedValues(gap, settings) : [],
  );
  const others = gaps.filter((_, index) => byValues[index]?.length === 0);
  const byReports = periodsOf(others, DAY).map((period) => ({
    name: 'query-stored-reports',
    arguments: periodArguments(period),
  }));
  return [...byValues.flat(), ...byReports];
}

function storedValues(gap: Gap, settings: Settings): HistoryRequest[] {
  const name = 'query-history';
  const source = sourceOf(gap.code, settings);
  // SL/T 427 reports air pressure and wind within `weather`, and has no stored values of their own.
  const edition = settings.profile === 'auto' ? 'szy206-2016' : settings.profile;
  if (!source || !storedNames({ edition }).includes(source.type)) return [];

  return periodsOf([gap], DAY)
    .map((period) => ({
      name,
      arguments: { ...source, ...periodArguments(period) },
    }))
    .filter((request) => COMMANDS[name]?.arguments.safeParse(request.arguments).success);
}

/** A code is a name and a number, as in `level2`. Mostly they are the data type and the sensor. */
function sourceOf(code: string, settings: Settings): { type: string; sensor: number } | undefined {
  const [, name = '', digits] = /^(\D+)(\d+)$/.exec(code) ?? [];
  if (name !== 'flow' && name !== 'volume') return { type: name, sensor: Number(digits) };

  // Without the table, only the first sensor is known from a device: see `history.ts`.
  if (!settings.flowSlots) return code === 'volume1' ? { type: 'flow', sensor: 1 } : undefined;

  // Notes 3.2: a station numbers its flows and volumes in one sequence.
  const pattern = settings.profile === 'slt427-2021' ? PAIR : settings.flowSlots;
  for (let sensor = 1; sensor <= MAX_SENSOR; sensor++) {
    const { slot, number } = slotAt(sensor, pattern);
    const isSameKind = (slot === 'volume') === (name === 'volume');
    if (isSameKind && number === Number(digits)) return { type: 'flow', sensor };
  }
  return undefined;
}
