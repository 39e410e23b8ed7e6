import { z } from 'zod';
import { timeZone } from './time-zone.ts';

/** A yes or no, as YAML or as text. */
export const toggle = z.union([z.boolean(), z.stringbool()], { error: 'expected true or false' });

/** A list, as YAML or JSON, or as text with commas. */
export function listOf<Item extends z.ZodType>(item: Item): z.ZodPreprocess<z.ZodArray<Item>> {
  const split = (value: unknown): unknown => {
    if (Array.isArray(value) || value === undefined) return value;
    if (typeof value !== 'string') return [value];
    // An empty item stays, to be refused: dropping it would shift gate 3's opening to gate 2.
    return value.trim() === '' ? [] : value.split(',').map((item) => item.trim());
  };
  return z.preprocess(split, z.array(item));
}

const zone = z.string().transform((name, context) => {
  const found = timeZone(name);
  if (found) return found;
  context.addIssue(`expected a zone such as Asia/Shanghai or +08:00, found "${name}"`);
  return z.NEVER;
});

/** The settings of every protocol. A protocol extends them, and may change their defaults. */
export const sharedSettings = z.strictObject({
  timeZone: zone.prefault('+08:00').describe("Zone of the station's clock."),
  clockAheadMin: z.coerce
    .number()
    .nonnegative()
    .default(15)
    .describe('A time further than this after the arrival time is flagged `clock_ahead`.'),
  clockBehindH: z.coerce
    .number()
    .positive()
    .default(48)
    .describe('A send time further than this before the arrival time is flagged `clock_behind`.'),
  maxAgeDays: z.coerce
    .number()
    .positive()
    .default(366)
    .describe('A reading older than this on arrival is flagged `clock_behind`.'),
});

export type SharedSettings = z.output<typeof sharedSettings>;
