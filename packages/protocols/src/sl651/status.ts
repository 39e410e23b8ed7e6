import type { HydroEvent, Micros } from '@thalweg/schemas';
import { hexOf } from '../bytes/hex.ts';

export interface Condition {
  name: string;
  bit: number;
  /** The value of the bit while the condition holds. */
  when: 0 | 1;
  isAlarm: boolean;
}

export const alarm = (bit: number, name: string): Condition => ({
  name,
  bit,
  when: 1,
  isAlarm: true,
});
export const state = (bit: number, name: string, when: 0 | 1): Condition => ({
  name,
  bit,
  when,
  isAlarm: false,
});

export const CARD_ENABLED_BIT = 9;

/** Table 58. Stations with no door or pump leave those bits 0, so they raise no alarm. */
export const CONDITIONS: readonly Condition[] = [
  alarm(0, 'mains_lost'),
  alarm(1, 'battery_low'),
  alarm(2, 'stage_limit'),
  alarm(3, 'discharge_limit'),
  alarm(4, 'quality_limit'),
  alarm(5, 'flow_meter_fault'),
  alarm(6, 'level_gauge_fault'),
  state(7, 'door_open', 0),
  alarm(8, 'memory_fault'),
  state(CARD_ENABLED_BIT, 'card_enabled', 1),
  state(10, 'pump_running', 0),
  alarm(11, 'volume_limit'),
];

/** The fills of a missing value, in four bytes or in two. Read as bits, they would raise alarms. */
const MISSING_WORDS = [0xffffffff, 0xaaaaaaaa, 0xffff, 0xaaaa];

/** Adds the status word ZT, and an alarm for each alarm bit that is set. */
export function addStatus(
  event: HydroEvent,
  station: string,
  time: Micros,
  word: number,
  table: readonly Condition[],
): void {
  if (MISSING_WORDS.includes(word)) return;

  const holding = table.filter(({ bit, when }) => ((word >>> bit) & 1) === when);
  const conditions = holding.map(({ name }) => name);
  event.statuses.push({ station, time, code: 'ZT', word: hexOf(word, 8), conditions });

  for (const { name, isAlarm } of holding) {
    if (isAlarm) event.alarms.push({ station, time, name, code: 'ZT', active: true });
  }
}
