import { z } from 'zod';
import { type Parameter, someOf } from '../meters/forms.ts';
import type { CommandDefinition, CommandEffect } from '../protocol.ts';
import { keyCharacters, PARAMETERS, staggerWindow } from './parameters.ts';

/** Values for rows of table A.3, by their names. */
export type Changes = Record<string, unknown>;

export interface Downlink extends CommandDefinition {
  /** What it sets (8.3). A query (8.2) has no such function. */
  changes?(given: unknown): Changes;
}

function setting<Arguments extends z.ZodObject>(
  effect: CommandEffect,
  summary: string,
  schema: Arguments,
  changes: (args: z.output<Arguments>) => Changes = (args) => args,
): Downlink {
  return { effect, summary, arguments: schema, changes: (given) => changes(schema.parse(given)) };
}

const rows = (...ids: number[]): Parameter[] => PARAMETERS.filter(({ id }) => ids.includes(id));

export const COMMANDS: Readonly<Record<string, Downlink>> = {
  'read-parameters': {
    effect: 'read',
    summary: "Read the meter's identity, clock and all its parameters but the key.",
    arguments: z.strictObject({}),
  },

  'set-parameters': setting(
    'write',
    'Set alarm limits and the schedule of reports.',
    someOf(rows(0, 1, 2, 3, 4, 8, 9, 10, 13, 14, 15)),
  ),

  'set-stagger': setting(
    'write',
    'Set the window over which meters spread their reports.',
    staggerWindow.refine(({ from, to }) => from < to, 'expected `from` to be before `to`'),
    (stagger) => ({ stagger }),
  ),

  'start-dense': setting(
    'write',
    'Record one dense run tomorrow. It comes with the report after it.',
    z.strictObject({
      hour: (rows(11)[0] as Parameter).form.schema.describe("Its start, on the meter's clock."),
    }),
    ({ hour }) => ({ dense_start_hour: hour }),
  ),

  'set-server': setting(
    'hazardous',
    'Change where the meter reports to. A wrong value cuts it off.',
    someOf(rows(5, 6)),
  ),

  'set-valve': setting(
    'hazardous',
    'Open or shut the valve.',
    z.strictObject({ position: z.enum(['open', 'shut']).describe('Where to move it.') }),
    ({ position }) => ({ valve: position }),
  ),

  'set-key': setting(
    'hazardous',
    'Give the meter a new key. The old one stays good until the meter uses the new.',
    z.strictObject({
      key: keyCharacters
        .optional()
        .meta({ secret: true, description: 'The key. By default a random one.' }),
    }),
    ({ key }) => ({ key }),
  ),
};
