// SL/T 812.1 as changes to SL 651. What it names without defining is taken from SL 651.
import { commandsOf } from '../sl651/commands.ts';
import { type Dialect, STANDARD } from '../sl651/dialect.ts';
import { bare, type Downlink, pickCommands } from '../sl651/downlink.ts';
import { ANNEX_C, type Element, element } from '../sl651/elements.ts';
import type { Carrier } from '../sl651/frame.ts';
import { Func } from '../sl651/functions.ts';
import { BASIC_PARAMETERS, binary, overlay, RUNNING_PARAMETERS } from '../sl651/parameters.ts';
import { parametersOf, UPLINKS } from '../sl651/uplinks.ts';
import { classOf, stationClass } from './classes.ts';
import { Format2 } from './format-2.ts';
import type { Settings } from './settings.ts';

/** Table E.1 gives UC as N(4,1), and no unit. */
const WIND_DEGREES = element(0x33, 'UC', 'wind_direction', [4, 1], { range: [0, 360] });
const MILLISIEMENS = element(0x48, 'COND', 'conductivity', [5, 0], { exponent: 3 });
const ANNEX_E = ANNEX_C.with([WIND_DEGREES]);

/** Table F.1. */
export const BASIC = overlay(BASIC_PARAMETERS, [binary(0x10, 'station_class', stationClass)]);

/** Table H.1 makes queries of the three functions with which SL 651 operates works. */
const OPERATING: readonly number[] = [Func.pumps, Func.valves, Func.gates];

function queryOf(func: number, things: string): Downlink {
  return {
    ...bare(func, 'read', `Ask for the state of the ${things}. The station must be registered.`),
    collision: `in SL 651 this function operates the ${things}`,
  };
}

export const SLT812: Dialect = {
  ...STANDARD,
  protocol: 'slt812',
  name: 'SL/T 812.1',
  functionTable: 'annex H',
  elements: ANNEX_E,
  classOf,
  numbersCameras: true,
  uplinks: new Map([
    ...UPLINKS,
    [Func.setBasic, parametersOf(BASIC)],
    [Func.readBasic, parametersOf(BASIC)],
  ]),
  commands: {
    ...pickCommands(
      commandsOf(ANNEX_E, BASIC, RUNNING_PARAMETERS),
      (command) => !OPERATING.includes(command.function),
    ),
    'query-pumps': queryOf(Func.pumps, 'pumps'),
    'query-valves': queryOf(Func.valves, 'valves'),
    'query-gates': queryOf(Func.gates, 'gates'),
  },
};

const TIME_SIZES = { minute: 5, second: 6, millisecond: 8 } as const;

/** Stations are many, and the ways in which they are set up few. */
const variants = new Map<string, Dialect>();

/** The dialect with what the standard leaves open settled by a station's settings. */
export function dialectOf(settings: Settings, carrier: Carrier): Dialect {
  const { timeResolution, definitionCounts, windDirection, conductivityUnit } = settings;
  const isLowByteFirst = carrier instanceof Format2 && settings.lowByteFirst.includes('body');
  const key = `${timeResolution} ${definitionCounts} ${isLowByteFirst} ${windDirection} ${conductivityUnit} ${settings.numberedElements}`;

  let dialect = variants.get(key);
  if (!dialect) {
    const timeSize = TIME_SIZES[timeResolution];
    const spelling = { timeSize, countsDigits: definitionCounts === 'digits', isLowByteFirst };
    const table = (windDirection === 'degrees' ? ANNEX_E : ANNEX_C).with(
      conductivityUnit === 'mS/cm' ? [MILLISIEMENS] : [],
    );
    const numbered = settings.numberedElements.map((code) => withChannel(table.byCode(code)));
    dialect = { ...SLT812, spelling, elements: table.with(numbered) };
    variants.set(key, dialect);
  }
  return dialect;
}

/** 7.3.2.1.3: the first byte of its data numbers the measuring point. */
function withChannel(known: Element): Element {
  const id = known.form === 'unknown' ? Number.parseInt(known.code, 16) : known.id;
  return element(id, known.code, known.quantity, known.digits, { ...known, form: 'numbered' });
}
