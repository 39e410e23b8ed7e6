import { DAY, type HydroEvent, MINUTE, type Micros, type Series } from '@thalweg/schemas';
import type { Reading } from '../event.ts';
import { Fault } from '../fault.ts';
import type { Element } from '../sl651/elements.ts';
import { ANNEX_G } from '../sl651/manual-elements.ts';
import { readManualEntry, STATION_CODE } from '../sl651/manual-entry.ts';
import { Report } from '../sl651/report.ts';
import { settings as sl651Settings } from '../sl651/settings.ts';
import { clockDigits, type TimeZone } from '../time-zone.ts';

// The A form of SL 330 is `class station MMDDhhmm identifier value ... NN`. TT leads a further
// time and ST a further station. SL 651 uses it for manual entries, and lists it in annex G.
const OPENING = new RegExp(`^\\s*[A-Z]{1,2}\\s+${STATION_CODE}\\s+(([A-Z]\\s+)?TT\\s+)?\\d{8}`);

const DEFAULTS = sl651Settings.parse({});

/** Adds the readings of a message to the event. Text in any other form has none. */
export function readAForm(
  message: string,
  enteredAt: Micros,
  timeZone: TimeZone,
  event: HydroEvent,
): Fault | undefined {
  if (!OPENING.test(message)) return undefined;

  const series: Series[] = [];
  const report = new Report({ ...event, series, texts: [] }, { ...DEFAULTS, timeZone }, enteredAt);
  let fault: Fault | undefined;
  try {
    readManualEntry(Buffer.from(message), report);
    fault = report.futureSample;
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    fault = error;
  }

  // Nothing says that an observer typed these, and the sending centre itself measures nothing.
  for (const one of series.filter(({ station }) => station !== event.station)) {
    event.series.push({ ...one, flags: one.flags.filter((flag) => flag !== 'manual') });
  }
  return fault;
}

/** The identifiers that stand alone: not the number or type of a gate group, nor a duration. */
const WRITABLE = ANNEX_G.elements.filter(({ form }) => form === 'number' || form === 'gate');

const PERIOD_DAYS = { dekad: [8, 9, 10, 11], month: [28, 29, 30, 31] };

function elementOf({ quantity, channel, interval }: Reading): Element | undefined {
  return WRITABLE.find(
    (element) =>
      element.quantity === quantity &&
      element.channel === channel &&
      (element.period
        ? PERIOD_DAYS[element.period].includes(interval / DAY)
        : element.interval === interval),
  );
}

/** A reading as the A form has it. */
export interface Pair {
  time: Micros;
  code: string;
  value: string;
}

/** The time has no year, so a receiver can place it only within one. */
const OLDEST = 360 * DAY;

const DECIMAL = new Intl.NumberFormat('en-US', { useGrouping: false, maximumFractionDigits: 12 });

/** The identifier and value of a reading, or why the A form cannot carry it. */
export function pairOf(reading: Reading, now: Micros): Pair | 'no_code' | 'no_value' | 'no_year' {
  const element = elementOf(reading);
  if (!element) return 'no_code';
  if (reading.time < now - OLDEST || reading.time > now + DAY) return 'no_year';

  const states = [...(element.states ?? [])];
  const [state] = states.find(([, flag]) => reading.flags.includes(flag)) ?? [];
  const measured = reading.value === null ? undefined : Number(reading.value);
  const value = measured === undefined ? state : measured / 10 ** element.exponent;

  // A real depth of 444 m would be read as a dry well.
  if (value === undefined || element.states?.has(measured ?? Number.NaN)) return 'no_value';
  const time = Math.floor(reading.time / MINUTE) * MINUTE;
  return { time, code: element.code, value: DECIMAL.format(Number(value.toPrecision(15)) + 0) };
}

/** SL 651 table A.1. The first class that one of the identifiers belongs to is the message's. */
const CLASSES: readonly [string, RegExp][] = [
  ['Z', /^G/],
  ['K', /^(ZU|ZB|QI|QA|W[DXM]?[MN]?$)/],
  ['T', /^Z[HL]/],
  ['H', /^[ZQ]/],
  ['G', /^H(?!W)/],
  ['M', /^M/],
  ['P', /^[PEAUF]/],
];

/** So that a record stays within a packet or two. */
const MAX_TIMES = 24;

/** One station's pairs as messages, in order of time. */
export function writeAForm(station: string, pairs: readonly Pair[], zone: TimeZone): string[] {
  // Of two values within one minute, the later stands.
  const valuesAt = new Map<Micros, Map<string, string>>();
  for (const { time, code, value } of pairs.toSorted((a, b) => a.time - b.time)) {
    valuesAt.set(time, (valuesAt.get(time) ?? new Map()).set(code, value));
  }
  const groups = [...valuesAt].map(([time, values]) =>
    [clockDigits(time, zone).slice(2, 10), ...[...values].flat()].join(' '),
  );

  const [stationClass = 'H'] =
    CLASSES.find(([, codes]) => pairs.some(({ code }) => codes.test(code))) ?? [];
  return Array.from({ length: Math.ceil(groups.length / MAX_TIMES) }, (_, at) => {
    const body = groups.slice(at * MAX_TIMES, (at + 1) * MAX_TIMES).join(' TT ');
    return `${stationClass} ${station} ${body} NN`;
  });
}
