import { type Micros, parseTime } from '@thalweg/schemas';
import { z } from 'zod';
import { instant, numeric } from '../arguments.ts';
import { hexOf } from '../bytes/hex.ts';
import { decimalArgument, unitsOf } from '../meters/decimal.ts';
import { choice, fixed, schemaOf, whole, writeLayout } from '../meters/layout.ts';
import type { CommandDefinition, CommandEffect } from '../protocol.ts';
import { toggle } from '../settings.ts';
import { displayArguments, writeDisplay } from './display.ts';
import type { ViewshineLayout } from './forms.ts';
import { Func, Id } from './frame.ts';
import { ARCHIVES } from './freezes.ts';
import { ITEMS } from './items.ts';
import { KEY, KEY_VERSION, type Parameter, SETTINGS } from './parameters.ts';
import { upgradeArguments } from './upgrade.ts';
import type { ViewshineWriter } from './values.ts';

/** The function and the data id of a request, or why it cannot be made. */
export type Asking = { function: number; id: number } | string;

export interface Downlink extends CommandDefinition {
  /** Writes the data field. The session sees to upgrades itself. */
  write?(data: ViewshineWriter, given: unknown, now: Micros): Asking;
}

function downlink<Arguments extends z.ZodObject>(
  effect: CommandEffect,
  summary: string,
  schema: Arguments,
  write: (data: ViewshineWriter, args: z.output<Arguments>, now: Micros) => Asking,
): Downlink {
  return {
    effect,
    summary,
    arguments: schema,
    write: (data, given, now) => write(data, schema.parse(given), now),
  };
}

const reading = (id: number): Asking => ({ function: Func.read, id });
const writing = (id: number): Asking => ({ function: Func.write, id });
const NONE = z.strictObject({});

/** 5.11. */
function write(
  id: number,
  effect: CommandEffect,
  summary: string,
  layout: ViewshineLayout = {},
): Downlink {
  return downlink(effect, summary, schemaOf(layout), (data, args) => {
    writeLayout(data, layout, args);
    return writing(id);
  });
}

/** Appendix 5, notes 2 and 3: what a parameter's fields must be to each other. */
const RULES: Readonly<Record<string, [(args: Record<string, unknown>) => boolean, string]>> = {
  online_window: [
    ({ from, to }) => from === 'off' || to === 'off' || String(from) < String(to),
    'expected `from` to be before `to`',
  ],
  debug_output: [({ serial, infrared }) => !(serial && infrared), 'expected at most one port'],
};

function setter({ id, name, layout, effect }: Parameter): [string, Downlink][] {
  if (!effect) return [];
  const command = write(
    id,
    effect,
    `Write ${hexOf(id, 4)}, the ${name.replaceAll('_', ' ')}.`,
    layout,
  );
  const rule = RULES[name];
  if (rule) command.arguments = command.arguments.refine(...rule);
  return [[`set-${name.replaceAll('_', '-')}`, command]];
}

function writeBytes(id: number, summary: string): Downlink {
  const hex = z.string().regex(/^([0-9a-fA-F]{2}){1,494}$/, 'expected 1 to 494 bytes in hex');
  return downlink(
    'hazardous',
    summary,
    z.strictObject({ hex: hex.describe('The bytes.') }),
    (data, args) => {
      data.hex(args.hex);
      return writing(id);
    },
  );
}

const ITEM_IDS = new Map(ITEMS.map(({ name, id }) => [name, id]));

const itemQuery = z
  .strictObject({
    item: z
      .enum([...ITEM_IDS.keys()])
      .optional()
      .describe('What to read, by name.'),
    id: z
      .string()
      .regex(/^[0-9a-fA-F]{4}$/, 'expected four hex digits')
      .optional()
      .describe('Or by data id, in hex.'),
  })
  .refine(
    ({ item, id }) => (item === undefined) !== (id === undefined),
    'expected either `item` or `id`',
  );

const storedQuery = z
  .strictObject({
    kind: z
      .enum(Object.keys(ARCHIVES) as (keyof typeof ARCHIVES)[])
      .describe('The kind of record.'),
    ago: numeric(z.int().min(1)).default(1).describe('Which one. 1 is the latest.'),
  })
  .refine(({ kind, ago }) => ago <= ARCHIVES[kind].count, 'expected a record that the meter keeps');

const FREEZE_IDS = { monthly: Id.monthlyFreezes, daily: Id.dailyFreezes, timed: Id.timedFreezes };
const [EARLIEST = 0, LATEST = 0] = ['2000-01-02', '2099-12-31'].map(parseTime);

const freezeQuery = z.strictObject({
  kind: z.enum(['monthly', 'daily', 'timed']).describe('The kind of freeze.'),
  from: instant
    .refine((time) => time >= EARLIEST && time < LATEST, 'expected a time from 2000 to 2099')
    .describe('The time of the first record.'),
  count: numeric(z.int().min(1).max(0xffff)).describe('How many records. One byte holds 255.'),
});

const signedDecimal = z
  .union([z.string(), z.number()])
  .transform(String)
  .refine((text) => unitsOf(text, 4) !== undefined, 'expected a decimal number');

const prepayment = z.strictObject({
  enabled: toggle.describe('Whether the meter counts its credit down.'),
  unit: z.enum(['volume', 'money']).describe('Whether the credit is in m3 or in yuan.'),
  price: decimalArgument(2, 0xffff).describe('Yuan per m3.'),
  remaining: signedDecimal.describe('The credit. It replaces what the meter has.'),
  warning: signedDecimal.describe('The credit at which the meter warns.'),
});

/** 2306. The unit of money is a setting, so only here can the amounts be checked. */
function writePrepayment(data: ViewshineWriter, args: z.output<typeof prepayment>): Asking {
  const isMoney = args.unit === 'money';
  const decimals = isMoney ? data.settings.moneyDecimals : 3;
  const remaining = decimalArgument(decimals, 2 ** 31 - 1, -(2 ** 31)).safeParse(args.remaining);
  const warning = decimalArgument(decimals, 2 ** 32 - 1).safeParse(args.warning);
  if (!remaining.success) return `\`remaining\`: ${remaining.error.issues[0]?.message}`;
  if (!warning.success) return `\`warning\`: ${warning.error.issues[0]?.message}`;

  data.u8(Number(args.enabled)).u8(Number(isMoney)).uint(2, args.price);
  data.int(4, remaining.data).uint(4, warning.data);
  return writing(Id.prepayment);
}

/** 5.13. */
export const VALVE_ACTIONS = {
  24: 'shut-for-arrears',
  25: 'shut-and-report',
  26: 'shut',
  27: 'shut-as-warning',
  28: 'open',
  29: 'test',
  30: 'force-open',
  31: 'force-shut',
};

const LOG_COUNT: ViewshineLayout = { count: whole(2, 'How many of the latest entries.', 1, 100) };

export const COMMANDS: Readonly<Record<string, Downlink>> = {
  read: downlink('read', 'Ask for one data item.', itemQuery, (_, { item = '', id = '' }) =>
    reading(ITEM_IDS.get(item) ?? Number.parseInt(id, 16)),
  ),
  'read-stored': downlink(
    'read',
    'Ask for one stored record of appendix 6.',
    storedQuery,
    (_, { kind, ago }) => reading(ARCHIVES[kind].first + ago - 1),
  ),
  'read-freezes': downlink(
    'read',
    'Ask for a run of frozen registers, page by page.',
    freezeQuery,
    (data, args) => {
      const width = data.settings.freezeCountBytes;
      if (args.count >= 256 ** width) return 'a count above 255 needs `freezeCountBytes` to be 2';
      data.date(5, args.from).uint(width, args.count);
      return reading(FREEZE_IDS[args.kind]);
    },
  ),
  'read-log': downlink(
    'read',
    "Ask for the meter's log, page by page.",
    schemaOf(LOG_COUNT),
    (data, args) => {
      writeLayout(data, LOG_COUNT, args);
      return reading(Id.log);
    },
  ),
  'report-now': write(Id.reportNow, 'read', 'Ask for another report.'),
  'refresh-sensors': write(Id.refreshSensors, 'read', 'Have the meter read all its sensors now.'),

  'set-clock': downlink('write', "Set the meter's clock to the centre's.", NONE, (data, _, now) => {
    data.date(7, now);
    return writing(Id.clock);
  }),
  'set-valve': write(
    Id.valve,
    'hazardous',
    'Move the valve. The meter answers first, and moves it then.',
    {
      action: choice(VALVE_ACTIONS, 'What to do. After `shut-as-warning` the button opens it.'),
    },
  ),
  'set-base-reading': write(
    Id.baseReading,
    'hazardous',
    'Overwrite the forward register, and clear the reverse one.',
    {
      volume_m3: fixed(4, 3, 'The new reading.'),
    },
  ),
  'set-large-base-reading': writeBytes(
    Id.largeBaseReading,
    "Write C025, a large meter's base reading, whose form is not documented.",
  ),
  'set-prepayment': downlink('hazardous', 'Set the prepaid credit.', prepayment, writePrepayment),
  'set-key': write(
    Id.key,
    'hazardous',
    'Set the key. With a version other than 0, reports can no longer be read.',
    {
      key: KEY,
      version: KEY_VERSION,
    },
  ),
  'set-display': downlink(
    'write',
    'Set what the display shows.',
    displayArguments,
    (data, args) => {
      writeDisplay(data, args);
      return writing(Id.display);
    },
  ),
  'pass-through': writeBytes(Id.passThrough, 'Pass bytes through the meter.'),
  ...Object.fromEntries(SETTINGS.flatMap(setter)),

  upgrade: {
    effect: 'hazardous',
    summary: 'Offer firmware, and serve it. If that breaks off, it goes on at the next wake.',
    arguments: upgradeArguments,
  },
  'resume-upgrade': {
    effect: 'write',
    summary: 'Offer an unfinished upgrade again.',
    arguments: NONE,
  },
  'cancel-upgrade': {
    effect: 'write',
    summary: 'Stop offering an unfinished upgrade.',
    arguments: NONE,
  },
};
