import { z } from 'zod';
import { numeric } from '../../arguments.ts';
import type { BodyWriter } from '../body-writer.ts';
import { bare, type Downlinks, downlink, someOf } from '../downlink.ts';
import { Func } from '../functions.ts';
import { ALARM_TYPE, GROUP, Operation, PERIOD, PHONE, ROLES, THRESHOLD } from './parameters.ts';
import { HenanFunc } from './records.ts';

/** Table 2 wants four thresholds, and only two levels are defined. No rain reaches this one. */
const NEVER_MM = 999.9;

const group = numeric(z.int().min(1).max(10)).describe('The alarm group, from 1 to 10.');
const tenths = z.number().min(0.1).max(NEVER_MM).multipleOf(0.1);
const perPeriod = (meaning: string): z.ZodType<number[]> =>
  someOf(numeric(tenths), 5).describe(`For each period, the rain in mm ${meaning}.`);
const reserved = (level: number): z.ZodType<number[] | undefined> =>
  perPeriod('')
    .optional()
    .describe(`The same for the reserved level ${level}. By default ${NEVER_MM}.`);

const thresholds = z
  .strictObject({
    group,
    periods_min: someOf(numeric(z.int().min(10).max(9990).multipleOf(10)), 5).describe(
      'The lengths of up to five periods, in whole tens of minutes.',
    ),
    prepare_mm: perPeriod('at which people prepare to leave (level 3)'),
    leave_mm: perPeriod('at which people leave at once (level 4)'),
    level_1_mm: reserved(1),
    level_2_mm: reserved(2),
  })
  .refine(
    ({ group: _, periods_min, ...levels }) =>
      Object.values(levels).every((list) => !list || list.length === periods_min.length),
    'expected as many thresholds in each list as there are periods',
  )
  .refine(
    ({ prepare_mm, leave_mm }) => prepare_mm.every((mm, at) => mm <= (leave_mm[at] ?? mm)),
    'expected `prepare_mm` to be at most `leave_mm`',
  );

/** Table 2. */
function writeThresholds(body: BodyWriter, args: z.output<typeof thresholds>): void {
  const levels = [args.level_1_mm, args.level_2_mm, args.prepare_mm, args.leave_mm];
  body.parameter(GROUP, { group: args.group, operation: Operation.set });

  for (const [index, minutes] of args.periods_min.entries()) {
    body.parameter(PERIOD, { period: index + 1, period_min: minutes });
    for (const [below, values] of levels.entries()) {
      body.parameter(THRESHOLD, { level: below + 1, rain_mm: values?.[index] ?? NEVER_MM });
    }
  }
}

/** 3.6.21 to 3.6.23 of the rain alarm. */
export const RAIN_COMMANDS: Downlinks = {
  'set-thresholds': downlink(
    HenanFunc.setThresholds,
    'write',
    "Set a group of a rain alarm's thresholds.",
    thresholds,
    writeThresholds,
  ),
  'delete-thresholds': downlink(
    HenanFunc.setThresholds,
    'hazardous',
    'Delete a group of thresholds, which then raises no more alarms.',
    z.strictObject({ group }),
    (body, args) => body.parameter(GROUP, { ...args, operation: Operation.delete }),
  ),
  'read-thresholds': downlink(
    HenanFunc.readThresholds,
    'read',
    'Read a group of thresholds.',
    z.strictObject({ group }),
    (body, args) => body.parameter(GROUP, { ...args, operation: Operation.query }),
  ),
  'query-alarms': {
    ...downlink(
      HenanFunc.queryAlarms,
      'read',
      'Ask for past rain alarms.',
      z.strictObject({}),
      (body) => body.parameter(ALARM_TYPE, 'rain'),
    ),
    collects: 'rain_alarm',
  },
};

const role = z
  .enum(ROLES.slice(1), { error: 'expected admin, platform, or authorised_1 to authorised_20' })
  .describe('Whose number: `admin`, `platform`, or `authorised_1` to `authorised_20`.');

const phoneNumber = z
  .string()
  .regex(/^\d{3,20}$/, 'expected 3 to 20 digits')
  .meta({ secret: true, description: 'The phone number, in digits alone.' });

/** 3.6.15 and annex E of the warning broadcast. */
export const BROADCAST_COMMANDS: Downlinks = {
  'query-log': {
    ...bare(HenanFunc.queryLog, 'read', "Ask for a warning broadcast's log of operations."),
    collects: 'operation',
  },
  'set-phone-number': downlink(
    Func.setRunning,
    'write',
    'Let a phone operate a warning broadcast.',
    z.strictObject({ role, number: phoneNumber }),
    (body, args) => body.parameter(PHONE, args),
  ),
  'delete-phone-number': downlink(
    Func.setRunning,
    'write',
    "Take a phone off a warning broadcast's list.",
    z.strictObject({ role }),
    (body, args) => body.parameter(PHONE, { ...args, number: '' }),
  ),
  'read-phone-numbers': downlink(
    Func.readRunning,
    'read',
    'Ask which roles have a phone number. The numbers themselves are masked.',
    z.strictObject({}),
    (body) => body.parameterId(PHONE),
  ),
};
