import { z } from 'zod';
import { numeric } from '../arguments.ts';
import type { Digits } from './elements.ts';
import * as forms from './parameter-forms.ts';

interface Named {
  id: number;
  /** A name ends in its unit. */
  name: string;
  schema: z.ZodType;
  /** Makes it a secret. It gives the name and value that may be shown, if any may. */
  mask?(value: unknown): [name: string, value: unknown] | undefined;
}

export type Parameter = Named & ({ digits: Digits } | { form: forms.BinaryForm });

/** What stands in the place of a secret. */
export const MASK = '***';

export const RELAY_RANGES_ID = 0x0e;
export const ERASE_DATA_ID = 0x97;
export const FACTORY_RESET_ID = 0x98;

/** A number that N(D,d) can hold exactly. Only those with a negative `min` take a sign. */
export function number(id: number, name: string, digits: Digits, min = 0, max?: number): Parameter {
  const [total, decimals] = digits;
  const greatest = max ?? (10 ** total - 1) / 10 ** decimals;
  const range = z.number().min(Math.max(min, -greatest)).max(greatest);
  const exact = range.refine(
    (value) => Number(value.toFixed(decimals)) === value,
    `expected at most ${decimals} decimals`,
  );
  return { id, name, digits, schema: numeric(exact) };
}

export function binary(id: number, name: string, form: forms.BinaryForm): Parameter {
  return { id, name, form, schema: form.schema };
}

const SIGNED = Number.NEGATIVE_INFINITY;

/** Parameters numbered 1 to 8, in the place of the `#` in their name. */
function eight(first: number, name: string, digits: Digits, min = 0, stride = 1): Parameter[] {
  return Array.from({ length: 8 }, (_, index) =>
    number(first + index * stride, name.replace('#', `${index + 1}`), digits, min),
  );
}

/** An upper limit, then a lower one, in the place of the `*` in their name. */
function limits(first: number, name: string, digits: Digits, min = 0, max?: number): Parameter[] {
  return [
    number(first, name.replace('*', 'max'), digits, 0, max),
    number(first + 1, name.replace('*', 'min'), digits, min, max),
  ];
}

/** The main and standby channels to each of four centres. */
export function channels(types: Readonly<Record<string, number>>): Parameter[] {
  return [1, 2, 3, 4].flatMap((centre) => [
    binary(0x02 + centre * 2, `centre_${centre}_main`, forms.channel(types)),
    binary(0x03 + centre * 2, `centre_${centre}_standby`, forms.channel(types)),
  ]);
}

/** A table, with some parameters added or replaced. */
export function overlay(table: readonly Parameter[], changes: readonly Parameter[]): Parameter[] {
  const byId = new Map([...table, ...changes].map((parameter) => [parameter.id, parameter]));
  return [...byId.values()].sort((a, b) => a.id - b.id);
}

export const PASSWORD: Parameter = {
  ...binary(0x03, 'password', forms.hexDigits(2)),
  mask: () => undefined,
};

/** Table D.1 (基本配置表). */
export const BASIC_PARAMETERS: readonly Parameter[] = [
  binary(0x01, 'centres', forms.centres),
  binary(0x02, 'address', forms.hexDigits(5)),
  PASSWORD,
  ...channels(forms.CHANNEL_TYPES),
  number(0x0c, 'mode', [2, 0], 1, 4),
  binary(0x0d, 'elements', forms.measuredElements),
  binary(RELAY_RANGES_ID, 'relay_ranges', forms.relayRanges),
  binary(0x0f, 'modem_id', forms.modemId),
];

/** Table D.4 (运行参数配置表). */
export const RUNNING_PARAMETERS: readonly Parameter[] = [
  number(0x20, 'report_interval_h', [2, 0], 1, 24),
  number(0x21, 'extra_report_interval_min', [2, 0], 0, 59),
  number(0x22, 'rain_day_start_h', [2, 0], 0, 23),
  number(0x23, 'sample_interval_s', [4, 0]),
  number(0x24, 'stage_store_interval_min', [2, 0], 1, 59),
  number(0x25, 'rain_resolution_mm', [2, 1]),
  number(0x26, 'stage_resolution_cm', [2, 1]),
  number(0x27, 'rain_trigger_mm', [2, 0], 1),
  ...eight(0x28, 'stage_base_#_m', [7, 3], SIGNED),
  ...eight(0x30, 'stage_correction_#_m', [5, 3], SIGNED),
  ...eight(0x38, 'trigger_stage_#_m', [4, 2]),
  number(0x40, 'stage_trigger_above_m', [3, 2]),
  number(0x41, 'stage_trigger_below_m', [3, 2]),
  number(0x42, 'discharge_trigger_m3_s', [6, 3]),
  number(0x43, 'velocity_trigger_m_s', [5, 3]),
  number(0x44, 'gate_trigger_m', [3, 2]),
  number(0x45, 'power_trigger_kw', [6, 0]),
  number(0x46, 'air_pressure_trigger_hpa', [4, 0]),
  number(0x47, 'wind_trigger_m_s', [4, 2]),
  number(0x48, 'water_temperature_trigger_c', [2, 1]),
  ...eight(0x49, 'outlet_#_stage_max_m', [4, 2], 0, 2),
  ...eight(0x4a, 'outlet_#_stage_min_m', [4, 2], 0, 2),
  ...eight(0x59, 'outlet_#_pressure_max_kpa', [8, 2], 0, 2),
  ...eight(0x5a, 'outlet_#_pressure_min_kpa', [8, 2], 0, 2),
  ...limits(0x69, 'water_temperature_*_c', [3, 1], SIGNED),
  // The table says N(2,1), which cannot hold its own range of 0 to 14.0.
  ...limits(0x6b, 'ph_*', [3, 1], 0, 14),
  ...limits(0x6d, 'dissolved_oxygen_*_mg_l', [4, 1]),
  ...limits(0x6f, 'permanganate_index_*_mg_l', [4, 1]),
  ...limits(0x71, 'conductivity_*_us_cm', [5, 0]),
  ...limits(0x73, 'redox_potential_*_mv', [5, 1]),
  ...limits(0x75, 'turbidity_*', [3, 0]),
  ...limits(0x77, 'ammonia_nitrogen_*_mg_l', [6, 2]),
  ...limits(0x79, 'total_nitrogen_*_mg_l', [5, 2]),
  ...limits(0x7b, 'copper_*_mg_l', [7, 4]),
  ...limits(0x7d, 'zinc_*_mg_l', [6, 4]),
  ...limits(0x7f, 'fluoride_*_mg_l', [5, 2]),
  ...limits(0x81, 'selenium_*_mg_l', [7, 5]),
  ...limits(0x83, 'arsenic_*_mg_l', [7, 5]),
  ...limits(0x85, 'mercury_*_mg_l', [7, 5]),
  ...limits(0x87, 'cadmium_*_mg_l', [7, 5]),
  ...limits(0x89, 'total_organic_carbon_*_mg_l', [4, 2]),
  ...limits(0x8b, 'chlorophyll_*_mg_l', [4, 2]),
  number(0x8d, 'discharge_max_m3_s', [11, 3]),
  ...eight(0x8e, 'meter_#_top_up_m3', [11, 3]),
  number(0x96, 'quota_m3', [11, 3]),
  ...eight(0x99, 'meter_#_base_m3', [11, 3]),
  ...eight(0xa1, 'meter_#_warning_m3', [11, 3]),
].sort((a, b) => a.id - b.id);
