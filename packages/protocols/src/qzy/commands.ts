import { z } from 'zod';
import { numeric } from '../arguments.ts';
import { keyText } from '../meters/keys.ts';
import { choice, fixed, form, schemaOf, whole, writeLayout } from '../meters/layout.ts';
import type { CommandDefinition, CommandEffect } from '../protocol.ts';
import { toggle } from '../settings.ts';
import {
  amount,
  amountArgument,
  date,
  priceArgument,
  type QzyLayout,
  SERIAL,
  serialArgument,
  signedAmountArgument,
  VALVE_CONTROL,
} from './forms.ts';
import { Func } from './functions.ts';
import { PARAMETERS, type Parameter, SWITCHES, type Switches, TARIFF } from './parameters.ts';
import type { QzyWriter } from './values.ts';

export interface Downlink extends CommandDefinition {
  function: number;
  /** Writes what follows the meter's number. The session writes top-ups and keys itself. */
  write?(content: QzyWriter, given: unknown): void;
}

/** What follows the code and the meter's number in a reply, and the property that it becomes. */
export interface Reply {
  name: string;
  layout: QzyLayout;
}

function downlink(
  func: number,
  effect: CommandEffect,
  summary: string,
  layout: QzyLayout = {},
  schema = schemaOf(layout),
): Downlink {
  const write: Downlink['write'] = (content, given) =>
    writeLayout(content, layout, schema.parse(given));
  return { function: func, effect, summary, arguments: schema, write };
}

function setAndRead(
  { name, about, read }: Parameter | Switches,
  setter: Downlink,
): [string, Downlink][] {
  const suffix = name.replaceAll('_', '-');
  return [
    [`set-${suffix}`, setter],
    [`read-${suffix}`, downlink(read, 'read', `Ask for ${about}.`)],
  ];
}

function setParameter({ set, about, layout, isHazardous }: Parameter): Downlink {
  return downlink(set, isHazardous ? 'hazardous' : 'write', `Set ${about}.`, layout);
}

function setSwitches({ set, about, bits, on }: Switches): Downlink {
  const fields = Object.entries(bits).map(([name, what]) => [
    name,
    toggle.optional().describe(what),
  ]);
  const schema = z
    .strictObject(Object.fromEntries(fields))
    .refine((args) => Object.keys(args).length > 0, 'expected at least one switch');

  const write: Downlink['write'] = (content, given) => {
    const states = schema.parse(given);
    let mask = 0;
    let word = 0;
    for (const [bit, name] of Object.keys(bits).entries()) {
      if (states[name] === undefined) continue;
      mask |= 1 << bit;
      word |= (states[name] ? on : 1 - on) << bit;
    }
    content.uint(2, mask).uint(2, word);
  };
  const summary = `Set ${about}. Those not named stay as they are.`;
  return { function: set, effect: 'write', summary, arguments: schema, write };
}

function switchStates({ bits, on }: Switches): QzyLayout {
  const read: QzyLayout[string]['read'] = (reader) => {
    const word = reader.uint(2);
    return Object.fromEntries(
      Object.keys(bits).map((name, bit) => [name, ((word >> bit) & 1) === on]),
    );
  };
  return { on: form(2, z.never(), read, () => {}) };
}

const PERIOD: QzyLayout = { from: date('The first day.'), to: date('The last day.') };

/** 6.5.3 and 6.5.4. The count and the running total follow from the meter's: see `TopUps`. */
export const topUpArguments = z.strictObject({
  serial: serialArgument,
  count: numeric(z.int().min(1).max(0xffff))
    .optional()
    .describe("Which of the meter's top-ups this is. If given, it is sent under no other count."),
  amount: signedAmountArgument
    .refine((units) => units !== 0, 'expected an amount other than 0')
    .describe('What to credit. A negative amount takes credit away.'),
  warning: amountArgument.describe(
    'Below this balance the valve shuts until the button is pressed.',
  ),
  overdraft: amountArgument.describe('How far the balance may fall below 0.'),
  limit: amountArgument.describe('The meter refuses a top-up that takes its balance above this.'),
});

function topUp(func: number, unit: string): Downlink {
  const summary = `Credit ${unit} to a meter that does its own billing. One serial is credited once.`;
  return { function: func, effect: 'hazardous', summary, arguments: topUpArguments };
}

/** 6.5.5. Its price is binary, unlike every other. */
export const BALANCE: QzyLayout = {
  serial: SERIAL,
  remaining: amount('The volume in m3, or the money in yuan, that remains.', true),
  price: { ...fixed(4, 3, ''), schema: priceArgument.describe('Yuan per m3.') },
  valve: choice({ 0: 'shut', 1: 'leave' }, 'Whether to shut the valve for arrears.'),
};

export const keyArguments = z.strictObject({
  key: keyText
    .optional()
    .meta({ secret: true, description: 'The new key. By default a random one.' }),
});

export const COMMANDS: Readonly<Record<string, Downlink>> = {
  ...Object.fromEntries([
    ...PARAMETERS.flatMap((parameter) => setAndRead(parameter, setParameter(parameter))),
    ...SWITCHES.flatMap((switches) => setAndRead(switches, setSwitches(switches))),
  ]),
  'set-tier-volume': downlink(
    0x50f0,
    'hazardous',
    'Overwrite the use in this period of the tariff.',
    {
      volume_m3: amount('The volume, as the meter that it replaces had it.'),
    },
  ),
  'set-base-reading': downlink(Func.setTotal, 'hazardous', 'Overwrite the register.', {
    volume_m3: amount('The new reading.'),
  }),
  'query-history': downlink(
    Func.history,
    'read',
    'Ask for the daily records of a period.',
    PERIOD,
    schemaOf(PERIOD).refine(
      ({ from, to }) => String(from) <= String(to),
      'expected `from` to be no later than `to`',
    ),
  ),

  'open-valve': downlink(
    Func.allowOpening,
    'hazardous',
    'Let the customer open the valve with its button.',
  ),
  'shut-valve': downlink(
    Func.forceShut,
    'hazardous',
    'Shut the valve, so that its button cannot open it.',
  ),
  'shut-valve-as-warning': downlink(
    Func.alarmShut,
    'hazardous',
    'Shut the valve until its button is pressed.',
  ),

  'set-tariff': downlink(Func.setTariff, 'hazardous', 'Set the tiered tariff.', TARIFF),
  'read-tariff': downlink(Func.readTariff, 'read', 'Ask for the tiered tariff.'),
  'top-up-volume': topUp(Func.topUpVolume, 'm3'),
  'top-up-money': topUp(Func.topUpMoney, 'yuan'),
  'set-balance': downlink(
    Func.setBalance,
    'hazardous',
    'Give its balance to a meter that the back office bills, and perhaps shut its valve.',
    BALANCE,
  ),
  'set-key': {
    function: Func.setKey,
    effect: 'hazardous',
    summary: "Change the meter's key. The old one is kept for old messages.",
    arguments: keyArguments,
  },
};

const VALVE: Reply = { name: 'valve', layout: { control: VALVE_CONTROL } };
const NEW_KEY: Reply = { name: 'key', layout: { version: whole(1, '') } };
const TOP_UP: Reply = {
  name: 'top_up',
  layout: {
    count: whole(2, ''),
    serial: SERIAL,
    amount: amount('', true),
    total: amount(''),
    valve_control: VALVE_CONTROL,
  },
};

/** The replies that hold more than a code. */
export const REPLIES = new Map<number, Reply>([
  ...PARAMETERS.map((parameter): [number, Reply] => [parameter.read, parameter]),
  ...SWITCHES.map((switches): [number, Reply] => [
    switches.read,
    { name: switches.name, layout: switchStates(switches) },
  ]),
  [Func.allowOpening, VALVE],
  [Func.forceShut, VALVE],
  [Func.alarmShut, VALVE],
  [Func.setTariff, { name: 'tariff', layout: TARIFF }],
  [Func.readTariff, { name: 'tariff', layout: TARIFF }],
  [Func.topUpVolume, TOP_UP],
  [Func.topUpMoney, TOP_UP],
  [Func.setBalance, { name: 'balance', layout: { serial: SERIAL, valve_control: VALVE_CONTROL } }],
  [Func.setKey, NEW_KEY],
  [Func.setKeyAsListed, NEW_KEY],
]);
