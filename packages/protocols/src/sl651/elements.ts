import { DAY, type Flag, HOUR, MINUTE, type Quantity } from '@thalweg/schemas';
import { hexOf } from '../bytes/hex.ts';
import { type Measure, measure } from '../event.ts';

/** The identifiers of table C.1 that give a body its structure, and are no measured value. */
export const Id = {
  step: 0x04,
  status: 0x45,
  time: 0xf0,
  station: 0xf1,
  manual: 0xf2,
  picture: 0xf3,
  bulk: 0xfd,
  extension: 0xff,
} as const;

/**
 * - `block`: twelve five-minute values in binary.
 * - `day`: four six-hourly values of the soil-moisture profile.
 * - `numbered`: a channel number, then a value (SL/T 812.1, 7.3.2.1.3).
 * - `duration`: hours and minutes as HH.mm.
 * - `outletType`, `gateNumber`: they open a gate group. `gate`: a value within it (E.3.1.5).
 * - `unknown`: not in the table.
 */
type Form =
  | 'number'
  | 'block'
  | 'day'
  | 'numbered'
  | 'duration'
  | 'outletType'
  | 'gateNumber'
  | 'gate'
  | 'unknown';

/** N(D,d): digits in all, and after the point. A frame's own definition byte overrides it. */
export type Digits = readonly [total: number, decimals: number];

/** An element (要素) of annex C or G. */
export interface Element extends Measure {
  id: number;
  form: Form;
  digits: Digits;
  /** The power of ten from the standard's unit to the catalogue's. */
  exponent: number;
  /** Values that stand for a state. */
  states: ReadonlyMap<number, Flag> | undefined;
  range: readonly [number, number] | undefined;
  /** For annex G: the calendar period that the value covers, whose length varies. */
  period: 'dekad' | 'month' | undefined;
}

export function element(
  id: number,
  code: string,
  quantity: Quantity,
  digits: Digits,
  more: Partial<Element> = {},
): Element {
  const { unit, channel, interval } = measure(code, quantity);
  // One literal gives every element the same hidden class, which the decoder's speed rests on.
  return {
    id,
    code,
    quantity,
    unit,
    channel: more.channel ?? channel,
    interval: more.interval ?? interval,
    form: more.form ?? 'number',
    digits,
    exponent: more.exponent ?? 0,
    states: more.states,
    range: more.range,
    period: more.period,
  };
}

/** Eight elements with consecutive identifiers, numbered from 1. */
function eight(
  first: number,
  code: string,
  quantity: Quantity,
  digits: Digits,
  more: Partial<Element> = {},
): Element[] {
  return Array.from({ length: 8 }, (_, index) =>
    element(first + index, code + (index + 1), quantity, digits, {
      channel: `${index + 1}`,
      ...more,
    }),
  );
}

/** E.3.2.2. */
const GATE_STATES = new Map<number, Flag>([
  [444, 'gate_closed'],
  [555, 'gate_absent'],
  [888, 'gate_out_of_water'],
  [999, 'gate_fully_open'],
]);

/** E.8.2.2. */
const WELL_STATES = new Map<number, Flag>([[444, 'well_dry']]);

/** Table C.1. */
export const ELEMENTS: readonly Element[] = [
  element(0xf4, 'DRP', 'precipitation', [2, 1], { form: 'block', interval: 5 * MINUTE }),
  ...eight(0xf5, 'DRZ', 'stage_relative', [4, 2], { form: 'block' }),
  element(0x01, 'AC', 'section_area', [8, 2]),
  element(0x02, 'AI', 'air_temperature', [3, 1]),
  element(0x03, 'C', 'water_temperature', [3, 1]),
  element(0x05, 'DT', 'duration', [4, 2], { form: 'duration' }),
  element(0x06, 'ED', 'evaporation', [5, 1], { interval: DAY }),
  element(0x07, 'EJ', 'evaporation_today', [5, 1]),
  element(0x08, 'FL', 'air_pressure', [5, 0]),
  element(0x09, 'GH', 'gate_opening', [5, 2], { form: 'gate', states: GATE_STATES }),
  element(0x0a, 'GN', 'gate_number', [3, 0], { form: 'gateNumber' }),
  element(0x0b, 'GS', 'outlet_type', [1, 0], { form: 'outletType' }),
  element(0x0c, 'GT', 'gates_open', [3, 0], { form: 'gate' }),
  element(0x0d, 'GTP', 'soil_temperature', [3, 1]),
  element(0x0e, 'H', 'groundwater_depth', [6, 2], { states: WELL_STATES }),
  element(0x0f, 'HW', 'wave_height', [5, 2]),
  ...[10, 20, 30, 40, 50, 60, 80, 100].map((depth, index) =>
    element(0x10 + index, `M${depth}`, 'soil_moisture_mass', [4, 1], { channel: `${depth}cm` }),
  ),
  element(0x18, 'MST', 'relative_humidity', [4, 1]),
  element(0x19, 'NS', 'pumps_running', [2, 0]),
  element(0x1a, 'P1', 'precipitation', [5, 1], { interval: HOUR }),
  element(0x1b, 'P2', 'precipitation', [5, 1], { interval: 2 * HOUR }),
  element(0x1c, 'P3', 'precipitation', [5, 1], { interval: 3 * HOUR }),
  element(0x1d, 'P6', 'precipitation', [5, 1], { interval: 6 * HOUR }),
  element(0x1e, 'P12', 'precipitation', [5, 1], { interval: 12 * HOUR }),
  element(0x1f, 'PD', 'precipitation', [5, 1], { interval: DAY }),
  element(0x20, 'PJ', 'precipitation_today', [5, 1]),
  element(0x21, 'PN01', 'precipitation', [5, 1], { interval: MINUTE }),
  element(0x22, 'PN05', 'precipitation', [5, 1], { interval: 5 * MINUTE }),
  element(0x23, 'PN10', 'precipitation', [5, 1], { interval: 10 * MINUTE }),
  element(0x24, 'PN30', 'precipitation', [5, 1], { interval: 30 * MINUTE }),
  element(0x25, 'PR', 'precipitation_storm', [5, 1]),
  element(0x26, 'PT', 'precipitation_total', [6, 1]),
  element(0x27, 'Q', 'discharge', [9, 3]),
  ...eight(0x28, 'Q', 'discharge', [9, 3]),
  element(0x30, 'QA', 'outflow', [9, 3]),
  element(0x31, 'QZ', 'gate_discharge', [9, 3], { form: 'gate' }),
  element(0x32, 'SW', 'sediment_load', [11, 3], { exponent: 4 }),
  element(0x33, 'UC', 'wind_sector', [2, 0], { range: [1, 16] }),
  element(0x34, 'UE', 'wind_force', [2, 0]),
  element(0x35, 'US', 'wind_speed', [4, 1]),
  element(0x36, 'VA', 'section_velocity', [5, 3]),
  element(0x37, 'VJ', 'velocity', [5, 3]),
  element(0x38, 'VT', 'supply_voltage', [4, 2]),
  element(0x39, 'Z', 'stage', [7, 3]),
  element(0x3a, 'ZB', 'stage_downstream', [7, 3]),
  element(0x3b, 'ZU', 'stage_upstream', [7, 3]),
  ...eight(0x3c, 'Z', 'stage', [7, 3]),
  element(0x44, 'SQ', 'sediment_concentration', [9, 3]),
  element(0x46, 'pH', 'ph', [4, 2]),
  element(0x47, 'DO', 'dissolved_oxygen', [4, 1]),
  element(0x48, 'COND', 'conductivity', [5, 0]),
  element(0x49, 'TURB', 'turbidity', [3, 0]),
  element(0x4a, 'CODMN', 'permanganate_index', [4, 1]),
  element(0x4b, 'REDOX', 'redox_potential', [5, 1]),
  element(0x4c, 'NH4N', 'ammonia_nitrogen', [6, 2]),
  element(0x4d, 'TP', 'total_phosphorus', [5, 3]),
  element(0x4e, 'TN', 'total_nitrogen', [5, 2]),
  element(0x4f, 'TOC', 'total_organic_carbon', [4, 2]),
  element(0x50, 'CU', 'copper', [7, 4]),
  element(0x51, 'ZN', 'zinc', [6, 4]),
  element(0x52, 'SE', 'selenium', [7, 5]),
  element(0x53, 'AS', 'arsenic', [7, 5]),
  element(0x54, 'THG', 'mercury', [7, 5]),
  element(0x55, 'CD', 'cadmium', [7, 5]),
  element(0x56, 'PB', 'lead', [7, 5]),
  element(0x57, 'CHLA', 'chlorophyll_a', [4, 2]),
  ...eight(0x58, 'WP', 'water_pressure', [5, 2]),
  ...eight(0x60, 'SYL', 'volume_remaining', [11, 3]),
  ...eight(0x68, 'SBL', 'flow_rate', [10, 2]),
  element(0x70, 'VTA', 'ac_voltage', [4, 1], { channel: 'A' }),
  element(0x71, 'VTB', 'ac_voltage', [4, 1], { channel: 'B' }),
  element(0x72, 'VTC', 'ac_voltage', [4, 1], { channel: 'C' }),
  element(0x73, 'VIA', 'ac_current', [4, 1], { channel: 'A' }),
  element(0x74, 'VIB', 'ac_current', [4, 1], { channel: 'B' }),
  element(0x75, 'VIC', 'ac_current', [4, 1], { channel: 'C' }),
];

/** Finds elements by identifier, as HEX/BCD gives them, or by name, as ASCII does. */
export class ElementTable {
  private readonly ids: (Element | undefined)[] = new Array(256).fill(undefined);
  private readonly extendedIds = new Map<number, Element>();
  private readonly codes = new Map<string, Element>();

  /** Of two elements with one name or identifier, the later counts. */
  constructor(readonly elements: readonly Element[]) {
    for (const entry of elements) {
      if (entry.id > 0xff) this.extendedIds.set(entry.id, entry);
      else this.ids[entry.id] = entry;
      this.codes.set(entry.code.toUpperCase(), entry);
    }
  }

  /** This table, with some elements added or replaced. */
  with(elements: readonly Element[]): ElementTable {
    return new ElementTable([...this.elements, ...elements]);
  }

  /** An extended identifier is FFxx. */
  find(id: number): Element | undefined {
    return id > 0xff ? this.extendedIds.get(id) : this.ids[id];
  }

  byId(id: number): Element {
    return this.find(id) ?? unknownElement(id, hexOf(id, 2));
  }

  byCode(code: string): Element {
    return this.codes.get(code.toUpperCase()) ?? unknownElement(0, code);
  }
}

function unknownElement(id: number, code: string): Element {
  return element(id, code, 'unmapped', [0, 0], { form: 'unknown' });
}

export const ANNEX_C = new ElementTable(ELEMENTS);
