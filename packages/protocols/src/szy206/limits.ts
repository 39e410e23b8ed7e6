import { z } from 'zod';
import { numeric } from '../arguments.ts';
import { FORMATS } from './data-types.ts';
import { FLOW, flowIn, flowQuantityOf, writeFlow } from './flow.ts';
import { Afn } from './functions.ts';
import { digits, fitting, readNumber, writeNumber } from './numbers.ts';
import { type Parameter, parameter, records, upTo } from './parameters.ts';
import { readQuality, writeQuality } from './quality.ts';
import { type Dialect, is2021 } from './settings.ts';
import { SUBSTANCES } from './substances.ts';

const MAX_SENSORS = 15;
const DATUM = digits(3, 2, 'bit');
const LEVEL_LIMIT = digits(2, 2);
const PRESSURE = FORMATS.pressure;

/** Whether there is a lower limit for each upper one, and none lies above it. */
function arePairs(lower: readonly number[], upper: readonly number[]): boolean {
  return lower.length === upper.length && lower.every((low, at) => low <= (upper[at] as number));
}

const PAIRS = 'expected as many of each, and no lower limit above its upper limit';

function pressureOrder(dialect: Dialect): readonly ('lower_kpa' | 'upper_kpa')[] {
  const usual = is2021(dialect) ? 'upper-first' : 'lower-first';
  return (dialect.settings.pressureLimitOrder ?? usual) === 'lower-first'
    ? ['lower_kpa', 'upper_kpa']
    : ['upper_kpa', 'lower_kpa'];
}

const limitOfEachSubstance = z
  .strictObject(
    Object.fromEntries(
      SUBSTANCES.map(({ quantity }) => [
        quantity,
        numeric(z.number().min(0)).optional().describe("In the catalogue's unit."),
      ]),
    ),
  )
  .refine((limits) => Object.keys(limits).length > 0, 'expected at least one limit');

function qualityLimits(side: 'upper' | 'lower', set: number, query: number): Parameter {
  return {
    name: `quality_${side}_limits`,
    subject: `the ${side} limits of water quality`,
    set,
    query,
    arguments: limitOfEachSubstance,
    write: writeQuality,
    read: (reader, dialect) =>
      Object.fromEntries(
        readQuality(reader, dialect).map(({ quantity, code, value }) => [
          quantity === 'unmapped' ? code : quantity,
          value,
        ]),
      ),
  };
}

/** The limits beyond which a station raises an alarm. */
export const LIMITS: readonly Parameter[] = [
  parameter({
    name: 'level_limits',
    subject: 'the datum and the limits of each level gauge',
    set: Afn.setLevelLimits,
    query: Afn.queryLevelLimits,
    arguments: z
      .strictObject({
        datum_m: upTo(MAX_SENSORS, fitting(DATUM)).describe('One for each gauge, from the first.'),
        lower_m: upTo(MAX_SENSORS, fitting(LEVEL_LIMIT)).describe('The lower limit of each.'),
        upper_m: upTo(MAX_SENSORS, fitting(LEVEL_LIMIT)).describe('The upper limit of each.'),
      })
      .refine(
        ({ datum_m, lower_m, upper_m }) =>
          datum_m.length === lower_m.length && arePairs(lower_m, upper_m),
        PAIRS,
      ),
    write: ({ datum_m, lower_m, upper_m }) =>
      Buffer.concat(
        datum_m.flatMap((datum, gauge) => [
          writeNumber(datum, DATUM),
          writeNumber(lower_m[gauge] as number, LEVEL_LIMIT),
          writeNumber(upper_m[gauge] as number, LEVEL_LIMIT),
        ]),
      ),
    read: (reader) =>
      records(reader, DATUM.size + 2 * LEVEL_LIMIT.size, () => ({
        datum_m: readNumber(reader, 'datum', DATUM),
        lower_m: readNumber(reader, 'lower limit', LEVEL_LIMIT),
        upper_m: readNumber(reader, 'upper limit', LEVEL_LIMIT),
      })),
  }),
  parameter({
    name: 'pressure_limits',
    subject: 'the limits of each pressure gauge',
    set: Afn.setPressureLimits,
    query: Afn.queryPressureLimits,
    // Notes 3.10: a station stops its pump by them.
    effect: 'hazardous',
    arguments: z
      .strictObject({
        lower_kpa: upTo(MAX_SENSORS, fitting(PRESSURE)).describe('One for each gauge.'),
        upper_kpa: upTo(MAX_SENSORS, fitting(PRESSURE)).describe('One for each gauge.'),
      })
      .refine(({ lower_kpa, upper_kpa }) => arePairs(lower_kpa, upper_kpa), PAIRS),
    write: (limits, dialect) =>
      Buffer.concat(
        limits.lower_kpa.flatMap((_, gauge) =>
          pressureOrder(dialect).map((side) =>
            writeNumber(limits[side][gauge] as number, PRESSURE),
          ),
        ),
      ),
    read: (reader, dialect) =>
      records(reader, 2 * PRESSURE.size, () =>
        Object.fromEntries(
          pressureOrder(dialect).map((side) => [side, readNumber(reader, side, PRESSURE)]),
        ),
      ),
  }),
  qualityLimits('upper', Afn.setQualityUpper, Afn.queryQualityUpper),
  qualityLimits('lower', Afn.setQualityLower, Afn.queryQualityLower),
  parameter({
    name: 'flow_limits',
    subject: 'the upper limit of each flow meter',
    set: Afn.setFlowLimits,
    query: Afn.queryFlowLimits,
    arguments: z.strictObject({
      limits: upTo(MAX_SENSORS, fitting(FLOW)).describe(
        'One for each meter, in m3/s or m3/h as the setting `flowSlots` or the address has it.',
      ),
    }),
    write: ({ limits }, dialect) =>
      Buffer.concat(limits.map((limit) => writeFlow(limit, flowQuantityOf(dialect), dialect))),
    read: (reader, dialect) =>
      records(reader, FLOW.size, () =>
        reader.named('flow limit', flowIn(reader.take(FLOW.size), dialect).value),
      ),
  }),
];
