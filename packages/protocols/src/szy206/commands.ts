import { HOUR, MINUTE, type Micros } from '@thalweg/schemas';
import { z } from 'zod';
import { instant, numeric } from '../arguments.ts';
import type { CommandDefinition, CommandEffect } from '../protocol.ts';
import { Afn, DONE } from './functions.ts';
import { PRESSURE_KIND } from './history.ts';
import { LIMITS } from './limits.ts';
import { wordOf } from './numbers.ts';
import { byte, type Parameter, STATION_PARAMETERS, upTo } from './parameters.ts';
import { inAnyEdition, kindNames, numberOf, REPORTING, sensorNumber } from './reporting.ts';
import { type Dialect, EDITIONS, type Edition, password } from './settings.ts';
import { calendarBytes } from './stamp.ts';

export const PARAMETERS: readonly Parameter[] = [...STATION_PARAMETERS, ...LIMITS, ...REPORTING];

/** A command's own bytes. One that changes something is sent with the password and a stamp. */
export interface Request {
  afn: number;
  type?: number;
  data?: Buffer;
  /** The data of the reply that says it was carried out, where that is fixed. */
  done?: Buffer;
  /** A self-report from this period answers it too. */
  period?: { from: Micros; to: Micros };
}

export interface Downlink extends CommandDefinition {
  profiles: readonly Edition[];
  /** Throws a `Fault` if the station's edition cannot express the arguments. */
  write(given: unknown, dialect: Dialect, now: Micros): Request;
}

function downlink<Arguments extends z.ZodObject>(
  effect: CommandEffect,
  summary: string,
  schema: Arguments,
  write: (args: z.output<Arguments>, dialect: Dialect, now: Micros) => Request,
  profiles: readonly Edition[] = EDITIONS,
): Downlink {
  return {
    effect,
    summary,
    profiles,
    arguments: schema,
    write: (given, dialect, now) => write(schema.parse(given), dialect, now),
  };
}

const NONE = z.strictObject({});

function query(afn: number, subject: string, profiles?: readonly Edition[]): Downlink {
  return downlink('read', `Ask for ${subject}.`, NONE, () => ({ afn }), profiles);
}

function order(effect: CommandEffect, summary: string, afn: number, ...data: number[]): Downlink {
  const request = { afn, data: Buffer.from(data), done: Buffer.of(DONE) };
  return downlink(effect, summary, NONE, () => request);
}

function commandsOf(parameter: Parameter): [string, Downlink][] {
  const { subject, effect = 'write', profiles } = parameter;
  const name = parameter.name.replaceAll('_', '-');
  const set = downlink(
    effect,
    `Set ${subject}.`,
    parameter.arguments,
    (args, dialect, now) => ({ afn: parameter.set, data: parameter.write(args, dialect, now) }),
    profiles,
  );

  const commands: [string, Downlink][] = [[`set-${name}`, set]];
  if (parameter.query) commands.push([`query-${name}`, query(parameter.query, subject, profiles)]);
  return commands;
}

/** The top nibble of functions 92 and 93, and of their reply. */
export const Unit = { pump: 0x00, valve: 0xf0, done: 0xa0 } as const;

function operate(summary: string, afn: number, unit: number): Downlink {
  const number = numeric(z.int().min(0).max(15)).describe('Its number at the station.');
  return downlink('hazardous', summary, z.strictObject({ number }), (args) => ({
    afn,
    data: Buffer.of(unit | args.number),
    done: Buffer.of(Unit.done | args.number),
  }));
}

function switchOver(summary: string, afn: number): Downlink {
  const unit = z.enum(['A', 'B']).optional().describe('Which one. Some stations take no choice.');
  return downlink('hazardous', summary, z.strictObject({ unit }), (args) => ({
    afn,
    data: Buffer.from(args.unit ? [{ A: 0x09, B: 0x06 }[args.unit]] : []),
  }));
}

/** Data types 1 to F. */
const liveNames: typeof kindNames = (dialect) => [
  ...kindNames(dialect),
  'status',
  'composite',
  'pressure',
];

export const storedNames: typeof kindNames = (dialect) =>
  kindNames(dialect).with(PRESSURE_KIND, 'pressure');

const PERIOD = {
  from: instant.describe('Start of the period. It is rounded down.'),
  to: instant.describe('End of the period. It is rounded up.'),
};
const isPeriod = ({ from, to }: { from: Micros; to: Micros }): boolean => from < to;
const IN_ORDER = 'expected `from` to be before `to`';

const ERASABLE = ['rain', 'level', 'volume'] as const;

export const COMMANDS: Readonly<Record<string, Downlink>> = {
  'query-live': downlink(
    'read',
    'Ask for the present values of one data type.',
    z.strictObject({ type: z.enum(inAnyEdition(liveNames)).describe('The data type.') }),
    ({ type }, dialect) => ({ afn: Afn.queryLive, type: numberOf(type, liveNames, dialect) + 1 }),
  ),
  'query-history': downlink(
    'read',
    'Ask for the stored values of one sensor, over whole hours.',
    z
      .strictObject({
        type: z.enum(inAnyEdition(storedNames)).exclude(['quality']).describe('The data type.'),
        sensor: sensorNumber,
        ...PERIOD,
      })
      .refine(isPeriod, IN_ORDER),
    ({ type, sensor, from, to }, dialect) => {
      const hour = (time: Micros): Buffer =>
        calendarBytes(time, dialect.settings.timeZone).subarray(2);
      const which = (numberOf(type, storedNames, dialect) << 4) | sensor;
      return {
        afn: Afn.queryHistory,
        type: numberOf(type, liveNames, dialect) + 1,
        data: Buffer.of(which, ...hour(from), ...hour(to + HOUR - 1)),
      };
    },
  ),
  'query-stored-reports': downlink(
    'read',
    'Ask for the self-reports of a period that were never confirmed.',
    z.strictObject(PERIOD).refine(isPeriod, IN_ORDER),
    ({ from, to }, { settings }) => {
      const minute = (time: Micros): Buffer =>
        calendarBytes(time, settings.timeZone).subarray(1, 5);
      const data = Buffer.concat([minute(from), minute(to + MINUTE - 1)]);
      return { afn: Afn.queryStoredReports, data, period: { from, to } };
    },
  ),
  'query-picture': downlink(
    'read',
    'Ask for a picture.',
    z.strictObject({ number: byte.default(1).describe('Which one.') }),
    ({ number }) => ({ afn: Afn.queryPicture, data: Buffer.of(number) }),
  ),
  'query-status': query(Afn.queryStatus, 'the alarm and status words'),
  'query-events': query(Afn.queryEvents, 'the event counters'),
  'query-pump-motor': query(Afn.queryPumpMotor, "a pump's voltages and currents"),

  ...Object.fromEntries(PARAMETERS.flatMap(commandsOf)),

  'enable-card': order('write', 'Enable the IC card.', Afn.enableCard),
  'disable-card': order('write', 'Disable the IC card.', Afn.disableCard),
  'enable-quota-control': order('hazardous', 'Enforce the quota of water.', Afn.enableQuota),
  'disable-quota-control': order('hazardous', 'Stop enforcing the quota.', Afn.disableQuota),
  restart: order('write', 'Restart the station, keeping its settings.', Afn.reset, 0x01),
  'factory-reset': order('hazardous', 'Restore the factory settings.', Afn.reset, 0x02),
  'erase-data': downlink(
    'hazardous',
    'Erase stored values.',
    z.strictObject({ types: upTo(3, z.enum(ERASABLE)).describe('Which ones.') }),
    ({ types }) => ({
      afn: Afn.eraseHistory,
      data: Buffer.of(wordOf(types.map((type) => ERASABLE.indexOf(type)))),
    }),
  ),
  'start-pump': operate('Start a pump.', Afn.start, Unit.pump),
  'stop-pump': operate('Stop a pump.', Afn.stop, Unit.pump),
  'open-valve': operate('Open a valve or gate.', Afn.start, Unit.valve),
  'close-valve': operate('Close a valve or gate.', Afn.stop, Unit.valve),
  'switch-radio': switchOver('Switch to the other radio.', Afn.switchRadio),
  'switch-relay': switchOver("Switch to a relay's other unit.", Afn.switchRelay),
  'set-password': downlink(
    'write',
    'Change the password.',
    z.strictObject({
      password: password.meta({
        secret: true,
        description: 'The new password: four hex digits, in the order that they travel.',
      }),
      keys: password.optional().meta({
        secret: true,
        description: 'What later commands must carry, where the station computes with two keys.',
      }),
    }),
    (args) => {
      const data = Buffer.from(args.password, 'hex');
      return { afn: Afn.setPassword, data, done: data };
    },
  ),
};
