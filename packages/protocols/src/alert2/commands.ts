import { z } from 'zod';
import { numeric } from '../arguments.ts';
import type { CommandDefinition, CommandEffect } from '../protocol.ts';
import { listOf, toggle } from '../settings.ts';
import { Type } from './binary.ts';
import { pair } from './mant.ts';
import { Order, PARAMETERS, type ParameterValue, writeParameter } from './parameters.ts';
import { Control, Report } from './reports.ts';
import { address } from './settings.ts';
import { writeElement, writeExtensible } from './tlv.ts';
import { NUMBER_FORMATS, writeNumber } from './values.ts';

/** What answers a command. */
export type Expectation =
  /** These parameters of the receiver, or any if none is named. `set` is what they should be. */
  | { from: 'receiver'; names: string[]; set?: Record<string, ParameterValue> }
  /** A report of these sensors, or of any if none is named. */
  | { from: 'site'; sensors: number[]; set?: number };

export interface Request {
  /** What follows the API version in the frame. */
  elements: Buffer[];
  expectation: Expectation;
}

export interface HostCommand extends CommandDefinition {
  request(given: unknown, station: number): Request;
}

function command<Arguments extends z.ZodObject>(
  effect: CommandEffect,
  summary: string,
  schema: Arguments,
  request: (args: z.output<Arguments>, station: number) => Request,
): HostCommand {
  return {
    effect,
    summary,
    arguments: schema,
    request: (given, station) => request(schema.parse(given), station),
  };
}

function writeAll(values: Record<string, ParameterValue | undefined>): Buffer[] {
  return PARAMETERS.flatMap((parameter) => {
    const value = values[parameter.name];
    return value === undefined ? [] : writeParameter(parameter, value);
  });
}

/** Figure 3-3, note 4. API 1.0 confirms no order, so each is followed by a question. */
function thenAsk(orders: Buffer[], names: string[], set?: Record<string, ParameterValue>): Request {
  const questions = PARAMETERS.filter(({ name }) => names.includes(name)).map(({ type }) =>
    writeElement(Order.display, writeExtensible(type)),
  );
  return {
    elements: [...orders, ...(names.length > 0 ? questions : [writeElement(Order.returnAll)])],
    expectation: { from: 'receiver', names, set },
  };
}

const save = toggle.default(false).describe('Also keep the configuration over a power cycle.');
const saveIf = (isWanted: boolean): Buffer[] => (isWanted ? [writeElement(Order.save)] : []);

const receiverRead = command(
  'read',
  "Read the receiver's configuration. The station is the receiver's address.",
  z.strictObject({
    parameters: listOf(z.enum(PARAMETERS.map(({ name }) => name)))
      .default([])
      .describe('Which ones. By default, all that it returns.'),
  }),
  ({ parameters }) => thenAsk([], parameters),
);

const SETTABLE = Object.fromEntries(
  PARAMETERS.flatMap(({ name, schema }) => (schema ? [[name, schema.optional()]] : [])),
);

const receiverSet = command(
  'write',
  'Set parameters of the receiver, and read them back.',
  z
    .strictObject({ ...SETTABLE, save })
    .refine((args) => Object.keys(args).length > 1, 'expected a parameter to set'),
  ({ save: isSaved, ...given }) => {
    const values = given as Record<string, ParameterValue>;
    return thenAsk([...writeAll(values), ...saveIf(isSaved)], Object.keys(values), values);
  },
);

const LIST_SUBJECTS = ['source', 'destination', 'path'] as const;
const addresses = listOf(address)
  .refine((list) => list.length <= 1000, 'expected at most 1000 addresses')
  .default([]);

const receiverList = command(
  'write',
  "Change one of a repeating receiver's pass or reject lists (MANT 3.2).",
  z.strictObject({
    list: numeric(z.int().min(0).max(255)).describe('Number of the list.'),
    enabled: toggle.describe('Whether the list is in force.'),
    action: z.enum(['pass', 'reject']).describe('What happens to the addresses on it.'),
    subject: z.enum(LIST_SUBJECTS).default('source').describe('Which address of a PDU it tests.'),
    add: addresses.describe('Addresses to put on it.'),
    remove: addresses.describe('Addresses to take off it.'),
    save,
  }),
  (args) => {
    const change = (order: number, list: number[]): Buffer[] =>
      list.length > 0 ? [writeElement(order, list.flatMap(pair))] : [];
    const orders = [
      writeElement(Order.selectList, [args.list]),
      writeElement(Order.listRejects, [args.action === 'reject' ? 1 : 0]),
      writeElement(Order.listSubject, [LIST_SUBJECTS.indexOf(args.subject)]),
      ...change(Order.addToList, args.add),
      ...change(Order.deleteFromList, args.remove),
      writeElement(Order.enableList, [args.enabled ? 1 : 0]),
    ];
    return thenAsk([...orders, ...saveIf(args.save)], ['api_version']);
  },
);

function bareOrder(order: number, effect: CommandEffect, summary: string): HostCommand {
  return command(effect, summary, z.strictObject({}), () => thenAsk([writeElement(order)], []));
}

/** Application layer 2.6 and 2.7. The receiver addresses the PDU, and stamps and encrypts it. */
function toSite(site: number, isReliable: boolean, report: number, body: number[]): Buffer[] {
  const pdu = [Control.noPduId, report, ...writeExtensible(body.length), ...body];
  return [
    ...writeAll({
      destination_address: site,
      add_destination: true,
      reliable_datagrams: isReliable,
    }),
    writeElement(Type.selfReport, pdu),
  ];
}

const sensorId = numeric(z.int().min(0).max(254));

const get = command(
  'read',
  'Ask a remote site to report its sensors now.',
  z.strictObject({
    sensors: listOf(sensorId)
      .refine((list) => list.length <= 255, 'expected at most 255 sensors')
      .default([])
      .describe('Their ids. By default, all of them.'),
  }),
  ({ sensors }, site) => ({
    elements: toSite(site, false, Report.get, sensors),
    expectation: { from: 'site', sensors },
  }),
);

const set = command(
  'hazardous',
  'Set a sensor of a remote site, which may be a count, a siren or a gate, and read it back.',
  z
    .strictObject({
      sensor: sensorId.describe('Its id.'),
      value: numeric().describe('The value, as the site counts it. No sensor map applies.'),
      format: z
        .enum(Object.keys(NUMBER_FORMATS) as (keyof typeof NUMBER_FORMATS)[])
        .describe('How the site expects the value: unsigned, signed or float, and its bits.'),
      reliable: toggle.default(false).describe('Send it as a reliable datagram.'),
    })
    .refine(
      ({ value, format }) => writeNumber(value, NUMBER_FORMATS[format]) !== undefined,
      'expected a value that the format can hold exactly',
    ),
  ({ sensor, value, format, reliable }, site) => {
    const bytes = writeNumber(value, NUMBER_FORMATS[format]) ?? [];
    const readBack = [Control.noPduId, Report.get, 1, sensor];
    return {
      elements: [
        ...toSite(site, reliable, Report.set, [sensor, NUMBER_FORMATS[format], ...bytes]),
        ...writeAll({ reliable_datagrams: reliable ? false : undefined }),
        writeElement(Type.selfReport, readBack),
      ],
      expectation: { from: 'site', sensors: [sensor], set: value },
    };
  },
);

export const COMMANDS: Readonly<Record<string, HostCommand>> = {
  get,
  set,
  'receiver-read': receiverRead,
  'receiver-set': receiverSet,
  'receiver-list': receiverList,
  'receiver-save': bareOrder(Order.save, 'write', "Keep the receiver's present configuration."),
  'receiver-recall': bareOrder(
    Order.recall,
    'write',
    "Restore the receiver's saved configuration.",
  ),
  'receiver-reset': bareOrder(Order.reset, 'hazardous', 'Reset the receiver to its defaults.'),
};
