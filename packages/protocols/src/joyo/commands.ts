import { type Micros, parseTime } from '@thalweg/schemas';
import { z } from 'zod';
import { instant, numeric } from '../arguments.ts';
import { type Layout, schemaOf, whole, writeLayout } from '../meters/layout.ts';
import type { MeterWriter } from '../meters/wire.ts';
import type { CommandDefinition, CommandEffect } from '../protocol.ts';
import { Afn, Fn } from './frame.ts';
import type { Settings } from './settings.ts';
import { secondsOf, writeClock } from './times.ts';

export interface Downlink extends CommandDefinition {
  afn: number;
  fn: number;
  write(data: MeterWriter, given: unknown, settings: Settings, now: Micros): void;
}

/** 6.4.1.2, F9. */
export const PERIODS: Layout = {
  sample_s: whole(2, 'Seconds between records.'),
  report_min: whole(2, 'Minutes between reports.'),
};

/** 6.4.1.2, FA. */
export const PRESSURE_LIMITS: Layout = {
  upper: whole(2, "The upper limit, in the terminal's own unit."),
  lower: whole(2, "The lower limit, in the terminal's own unit."),
};

/** 6.4.1.2, F8. */
const BASE_READING: Layout = {
  forward: whole(4, 'The forward count, in pulses.'),
  reverse: whole(4, 'The reverse count, in pulses.'),
};

function set(fn: number, effect: CommandEffect, summary: string, layout: Layout): Downlink {
  const schema = schemaOf(layout);
  const write: Downlink['write'] = (data, given) => writeLayout(data, layout, schema.parse(given));
  return { afn: Afn.set, fn, effect, summary, arguments: schema, write };
}

function ask(afn: number, fn: number, summary: string): Downlink {
  return { afn, fn, effect: 'read', summary, arguments: z.strictObject({}), write: () => {} };
}

/** Four bytes of seconds end in 2106. */
const [EARLIEST = 0, LATEST = 0] = ['1971-01-01', '2100-01-01'].map(parseTime);

const historyQuery = z.strictObject({
  from: instant
    .refine((time) => time >= EARLIEST && time < LATEST, 'expected a time from 1971 to 2099')
    .describe('The time of the first record.'),
  count: numeric(z.int().min(1).max(255)).describe('How many records.'),
});

/** Tables 45 and 46. */
function askHistory(fn: number, summary: string): Downlink {
  return {
    ...ask(Afn.history, fn, summary),
    arguments: historyQuery,
    write: (data, given, settings) => {
      const { from, count } = historyQuery.parse(given);
      data.uint(4, secondsOf(from, settings)).u8(count);
    },
  };
}

/** 6.4 to 6.8. */
export const COMMANDS: Readonly<Record<string, Downlink>> = {
  'set-base-reading': set(
    Fn.baseReading,
    'hazardous',
    "Overwrite a large meter's counts.",
    BASE_READING,
  ),
  'set-periods': set(Fn.periods, 'write', 'Set how often it records and reports.', PERIODS),
  'set-pressure-limits': set(
    Fn.pressureLimits,
    'write',
    'Set the limits of the pressure.',
    PRESSURE_LIMITS,
  ),
  'set-clock': {
    ...ask(Afn.control, Fn.setClock, "Set the terminal's clock to the centre's."),
    effect: 'write',
    write: (data, _, { timeZone }, now) => writeClock(data, now, timeZone),
  },
  'read-periods': ask(Afn.query, Fn.periods, 'Ask how often it records and reports.'),
  'read-pressure-limits': ask(Afn.query, Fn.pressureLimits, 'Ask for the limits of the pressure.'),
  'query-version': ask(Afn.live, Fn.version, 'Ask for its maker, number and software version.'),
  'query-clock': ask(Afn.live, Fn.clock, "Ask for the terminal's clock."),
  'query-live': ask(Afn.live, Fn.terminalNow, "Ask for a terminal's present values."),
  'query-meter-live': ask(Afn.live, Fn.meterNow, "Ask for a large meter's present values."),
  'query-history': askHistory(Fn.terminalRecords, "Ask for a terminal's stored records."),
  'query-meter-history': askHistory(Fn.meterRecords, "Ask for a large meter's stored records."),
};
