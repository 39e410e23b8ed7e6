import { DAY, type Quantity } from '@thalweg/schemas';
import { ANNEX_C, type Element, ElementTable, element } from './elements.ts';

const plain = (code: string, quantity: Quantity, more: Partial<Element> = {}): Element =>
  element(0, code, quantity, [0, 0], more);

/** Annex G ends a name in D for a day, X for a dekad (旬) and M for a month. */
const PERIODS = {
  D: { interval: DAY },
  X: { period: 'dekad' },
  M: { period: 'month' },
} as const;

function overPeriods(stem: string, quantity: Quantity, exponent = 0): Element[] {
  return Object.entries(PERIODS).map(([letter, period]) =>
    plain(stem + letter, quantity, { ...period, exponent }),
  );
}

type WithStatistics<Name = Quantity> = Name extends `${infer Stem}_min` ? Stem : never;

/** The three means, and the extremes of dekad and month: a further M for most, N for least. */
function statistics(stem: string, quantity: WithStatistics, exponent = 0): Element[] {
  return [
    ...overPeriods(stem, `${quantity}_mean`, exponent),
    ...(['X', 'M'] as const).flatMap((letter) => [
      plain(`${stem}${letter}M`, `${quantity}_max`, { ...PERIODS[letter], exponent }),
      plain(`${stem}${letter}N`, `${quantity}_min`, { ...PERIODS[letter], exponent }),
    ]),
  ];
}

/** Names that mean the same in both annexes. CD and AS do not. */
const SHARED_WITH_ANNEX_C = `
  AC AI C DT ED FL GH GN GS GT H HW M10 M20 M30 M40 M60 M80 M100 NS P1 P2 P3 P6 P12 PD
  PN01 PN05 PN10 PN30 PR Q QA QZ SQ SW UC UE US VA Z ZB ZU`;

/**
 * Table G.1, for manual entries. What it leaves out is kept as `unmapped`: the codes of SL 330
 * (method, trend, weather, crop), and values whose unit the table omits or misprints.
 */
export const ANNEX_G = new ElementTable([
  ...SHARED_WITH_ANNEX_C.trim()
    .split(/\s+/)
    .map((code) => ANNEX_C.byCode(code)),

  plain('AD', 'air_temperature_mean', PERIODS.D),
  plain('ADM', 'air_temperature_max', PERIODS.D),
  plain('ADN', 'air_temperature_min', PERIODS.D),
  plain('CD', 'water_temperature_mean', PERIODS.D),
  ...overPeriods('E', 'evaporation'),
  ...overPeriods('P', 'precipitation'),
  plain('PHD', 'hail_diameter'),
  plain('PHT', 'duration', { form: 'duration', channel: 'hail' }),
  plain('PSD', 'snow_density'),
  plain('PSH', 'snow_depth'),
  plain('UEM', 'wind_force_peak'),
  plain('USM', 'wind_speed_peak'),
  plain('MA', 'soil_moisture_mass', { channel: 'profile' }),

  ...statistics('H', 'groundwater_depth'),
  ...statistics('Q', 'discharge'),
  ...statistics('QA', 'outflow'),
  ...statistics('QI', 'inflow'),
  ...statistics('W', 'storage', 6),
  ...statistics('Z', 'stage'),
  ...statistics('ZB', 'stage_downstream'),
  ...statistics('ZU', 'stage_upstream'),
  plain('QI', 'inflow'),
  plain('W', 'storage', { exponent: 6 }),
  plain('VM', 'section_velocity_max'),
  plain('SD', 'sediment_concentration_mean', PERIODS.D),
  ...overPeriods('SW', 'sediment_load', 4),
  ...overPeriods('WP', 'volume_drained'),
  ...overPeriods('WR', 'volume_diverted'),
  ...overPeriods('NP', 'tides_drained'),
  ...overPeriods('NR', 'tides_admitted'),

  plain('ZH', 'tide_high'),
  plain('ZHH', 'tide_high', { channel: 'higher' }),
  plain('ZHL', 'tide_high', { channel: 'lower' }),
  plain('ZL', 'tide_low'),
  plain('ZLH', 'tide_low', { channel: 'higher' }),
  plain('ZLL', 'tide_low', { channel: 'lower' }),
  ...overPeriods('ZH', 'tide_high_mean'),
  ...overPeriods('ZL', 'tide_low_mean'),

  plain('IAT', 'ice_thickness'),
  plain('IBT', 'border_ice_thickness'),
  plain('ICD', 'ice_distance'),
  plain('IDD', 'ice_distance', { channel: 'jam' }),
  plain('IFD', 'ice_distance', { channel: 'freeze-up' }),
  plain('IGD', 'ice_distance', { channel: 'break-up' }),
  plain('IPD', 'ice_distance', { channel: 'pile-up' }),
  plain('IDH', 'ice_jam_height'),
  plain('IDW', 'ice_jam_width'),
  plain('IDZ', 'ice_jam_stage'),
  plain('IRA', 'floe_area'),
  plain('IRQ', 'ice_discharge'),
  plain('IRQD', 'ice_discharge_mean', PERIODS.D),
  plain('IRT', 'floe_thickness'),
  plain('IRV', 'floe_velocity'),
  plain('ISH', 'snow_depth', { channel: 'on-ice' }),
  plain('IST', 'frazil_thickness'),
]);
