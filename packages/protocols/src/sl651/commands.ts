import { HOUR, MINUTE } from '@thalweg/schemas';
import { z } from 'zod';
import { instant, numeric } from '../arguments.ts';
import { hexOf } from '../bytes/hex.ts';
import type { CommandEffect } from '../protocol.ts';
import { toggle } from '../settings.ts';
import { SAMPLE_STEP } from './day-time.ts';
import { bare, type Downlink, type Downlinks, downlink, someOf } from './downlink.ts';
import { element as defineElement, type Element, type ElementTable, Id } from './elements.ts';
import { Func } from './functions.ts';
import { ERASE_DATA_ID, FACTORY_RESET_ID, PASSWORD, type Parameter } from './parameters.ts';
import { password } from './settings.ts';
import { CARD_ENABLED_BIT } from './status.ts';
import { writeGates, writeSwitches } from './switches.ts';

const STATUS_WORD = defineElement(Id.status, 'ZT', 'unmapped', [8, 0]);

function elementOf(table: ElementTable): z.ZodType<Element> {
  const codes = new Set([...table.elements, STATUS_WORD].map(({ code }) => code));
  return z
    .enum([...codes], { error: 'expected a name of annex C, such as Z or DRP' })
    .transform((code) => (code === 'ZT' ? STATUS_WORD : table.byCode(code)));
}

const stepMinutes = z
  .int()
  .min(1)
  .max(31 * 1440)
  .refine(
    (minutes) => minutes < 60 || minutes % (minutes < 1440 ? 60 : 1440) === 0,
    'expected minutes below an hour, or whole hours, or whole days',
  );

/** Table 44. */
function queryHistory(table: ElementTable): Downlink {
  const schema = z
    .strictObject({
      element: elementOf(table).describe('What to fetch, by its name in annex C.'),
      from: instant.describe('Start of the period. It is rounded down to the hour.'),
      to: instant.describe('End of the period. It is rounded up to the hour.'),
      step_min: numeric(stepMinutes)
        .default(60)
        .describe('Minutes between values. DRP and DRZ always have 5, M10D to M40D 360.'),
    })
    .refine(({ from, to }) => from < to, 'expected `from` to be before `to`');

  const summary = 'Ask for the stored values of one element.';
  return downlink(Func.queryHistory, 'read', summary, schema, (body, args) => {
    const { element, from, to } = args;
    const step = element.form === 'day' ? SAMPLE_STEP : args.step_min * MINUTE;
    body
      .hour(from)
      .hour(to + HOUR - 1)
      .step(element.form === 'block' ? 0 : step)
      .identifier(element);
  });
}

/** Tables 50 and 52, for one table of annex D. */
function readParameters(func: number, name: string, table: readonly Parameter[]): Downlink {
  const names = someOf(z.enum(table.map((parameter) => parameter.name)), table.length);
  const schema = z.strictObject({ parameters: names.describe('Which ones.') });

  return downlink(func, 'read', `Read parameters of the ${name} table.`, schema, (body, args) => {
    for (const parameter of table) {
      if (args.parameters.includes(parameter.name)) body.parameterId(parameter);
    }
  });
}

function setParameters(
  func: number,
  effect: CommandEffect,
  summary: string,
  table: readonly Parameter[],
): Downlink {
  const argumentOf = ({ id, schema, mask }: Parameter): z.ZodType => {
    const description = schema.description ?? `Parameter ${hexOf(id, 2)}H.`;
    return schema.optional().meta(mask ? { description, secret: true } : { description });
  };
  const schema = z
    .strictObject(Object.fromEntries(table.map((entry) => [entry.name, argumentOf(entry)])))
    .refine((args) => Object.keys(args).length > 0, 'expected at least one parameter');

  return downlink(func, effect, summary, schema, (body, args) => {
    for (const parameter of table) {
      if (args[parameter.name] !== undefined) body.parameter(parameter, args[parameter.name]);
    }
  });
}

/** These overwrite a meter's register or add to its credit. */
const isMeterVolume = ({ name }: Parameter): boolean => /^meter_._(top_up|base)/.test(name);

function switches(func: number, things: string): Downlink {
  const states = someOf(toggle, 255).describe(
    `On or off for each, from number 1. Those not listed may be switched off.`,
  );
  return downlink(
    func,
    'hazardous',
    `Switch ${things}.`,
    z.strictObject({ states }),
    (body, args) => body.bytes(writeSwitches(args.states)),
  );
}

const enabled = z.strictObject({ enabled: toggle.describe('On or off.') });

/** 6.6.4.9 to 6.6.4.31, for a dialect's elements and its two tables of parameters. */
export function commandsOf(
  elements: ElementTable,
  basic: readonly Parameter[],
  running: readonly Parameter[],
): Downlinks {
  return {
    'query-picture': bare(Func.picture, 'read', 'Ask for a picture.'),
    'query-live': bare(Func.queryLive, 'read', 'Ask for the latest value of every element.'),
    'query-history': queryHistory(elements),
    'query-manual': bare(Func.queryManual, 'read', 'Ask for the latest manual entry.'),
    'query-elements': downlink(
      Func.queryElements,
      'read',
      'Ask for the latest value of some elements.',
      z.strictObject({
        elements: someOf(elementOf(elements), 200).describe('Their names in annex C.'),
      }),
      (body, args) => {
        for (const wanted of args.elements) body.identifier(wanted);
      },
    ),

    'set-basic': setParameters(
      Func.setBasic,
      'write',
      'Change parameters of the basic table.',
      // The password has a command of its own, which keeps the registry in step with the station.
      basic.filter((parameter) => parameter !== PASSWORD),
    ),
    'read-basic': readParameters(Func.readBasic, 'basic', basic),
    'set-running': setParameters(
      Func.setRunning,
      'write',
      'Change parameters of the running table.',
      running.filter((parameter) => !isMeterVolume(parameter)),
    ),
    'set-meter-volumes': setParameters(
      Func.setRunning,
      'hazardous',
      "Top up a meter's credit, or overwrite its base reading.",
      running.filter(isMeterVolume),
    ),
    'read-running': readParameters(Func.readRunning, 'running', running),

    'query-pump-motor': bare(
      Func.queryPumpMotor,
      'read',
      "Ask for a pump's voltages and currents.",
    ),
    'query-version': bare(Func.queryVersion, 'read', 'Ask for the software version.'),
    'query-status': bare(Func.queryStatus, 'read', 'Ask for the status word.'),
    'erase-data': downlink(
      Func.eraseData,
      'hazardous',
      'Erase all stored data.',
      z.strictObject({}),
      (body) => body.parameterId(ERASE_DATA_ID),
    ),
    'factory-reset': downlink(
      Func.factoryReset,
      'hazardous',
      'Restore the factory settings.',
      z.strictObject({}),
      (body) => body.parameterId(FACTORY_RESET_ID),
    ),
    'set-password': downlink(
      Func.setPassword,
      'write',
      'Change the password.',
      z.strictObject({
        password: password.meta({
          secret: true,
          description: 'The new password: four hex digits.',
        }),
      }),
      (body, args, current) => body.parameter(PASSWORD, current).parameter(PASSWORD, args.password),
    ),
    'set-clock': bare(Func.setClock, 'write', "Set the station's clock to the centre's."),
    'set-card': downlink(
      Func.setCard,
      'write',
      'Enable or disable the IC card.',
      enabled,
      (body, args) => body.status(Number(args.enabled) << CARD_ENABLED_BIT),
    ),
    'set-pumps': switches(Func.pumps, 'pumps on and off'),
    'set-valves': switches(Func.valves, 'valves open (on) and shut (off)'),
    'set-gates': downlink(
      Func.gates,
      'hazardous',
      'Open and close gates.',
      z.strictObject({
        openings_cm: someOf(numeric(z.int().min(0).max(9999)), 255).describe(
          'The opening of each gate, from number 1. 0 closes it.',
        ),
      }),
      (body, args) =>
        body.bytes(writeGates(args.openings_cm.map((cm) => ({ open: cm > 0, opening_cm: cm })))),
    ),
    'set-quota-control': downlink(
      Func.setQuota,
      'hazardous',
      'Enforce the water quota, or stop enforcing it.',
      enabled,
      (body, args) => body.bytes(Buffer.of(args.enabled ? 0xff : 0x00)),
    ),
    'query-events': bare(Func.queryEvents, 'read', 'Ask for the event counters.'),
    'query-clock': bare(Func.queryClock, 'read', "Ask for the station's clock."),
  };
}
