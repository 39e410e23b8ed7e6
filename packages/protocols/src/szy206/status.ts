import type { HydroEvent, Micros } from '@thalweg/schemas';
import { hexOf } from '../bytes/hex.ts';
import { bitsOf } from './numbers.ts';

/** Notes 2.7 and 2.11, in the order of their codes. */
export const MODES = ['compatible', 'self-report', 'poll', 'maintenance'] as const;
export type Mode = (typeof MODES)[number];

export function modeOf(status: number): Mode {
  return MODES[status & 3] as Mode;
}

/** The bits of the alarm word. Bit 6 tells that a pump has started or stopped. */
const ALARMS = [
  'mains_lost',
  'battery_low',
  'stage_limit',
  'discharge_limit',
  'quality_limit',
  'flow_meter_fault',
  'pump_switched',
  'level_gauge_fault',
  'pressure_limit',
  'temperature_limit',
  'card_alarm',
  'quota_alarm',
  'volume_limit',
  'door_forced',
];

export const StatusBit = { card: 2, quota: 3, pumpStopped: 4, doorShut: 5, battery: 6 } as const;

function conditionsOf(status: number): string[] {
  const isSet = (bit: number): boolean => ((status >> bit) & 1) === 1;
  const conditions = {
    [`mode_${modeOf(status).replace('-', '_')}`]: true,
    card_enabled: isSet(StatusBit.card),
    quota_control: isSet(StatusBit.quota),
    pump_running: !isSet(StatusBit.pumpStopped),
    door_open: !isSet(StatusBit.doorShut),
    on_battery: isSet(StatusBit.battery),
  };
  return Object.keys(conditions).filter((name) => conditions[name]);
}

/** Adds the two words that end most messages, and an alarm for each alarm bit that is set. */
export function addWords(event: HydroEvent, time: Micros, alarm: number, status: number): void {
  const { station, statuses, alarms } = event;
  const raised = bitsOf(alarm).map((bit) => ({
    name: ALARMS[bit] ?? 'unmapped',
    code: `alarm${bit}`,
  }));
  const names = raised.map(({ name }) => name).filter((name) => name !== 'unmapped');

  alarms.push(...raised.map((entry) => ({ station, time, ...entry, active: true })));
  statuses.push(
    { station, time, code: 'alarm', word: hexOf(alarm, 4), conditions: names },
    { station, time, code: 'status', word: hexOf(status, 4), conditions: conditionsOf(status) },
  );

  // Notes 2.7: what a station sends during maintenance is no observation.
  if (modeOf(status) === 'maintenance') event.purpose = 'maintenance';
}
