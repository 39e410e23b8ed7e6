import { z } from 'zod';
import { instant, numeric } from '../arguments.ts';
import type { CommandDefinition } from '../protocol.ts';

const sensor = numeric(z.int().min(0))
  .optional()
  .describe('Number of the sensor (Gebernummer). By default, every one.');

const nothing = z.strictObject({});

export const period = z
  .strictObject({
    sensor,
    from: instant.describe('Start of the period.'),
    to: instant.describe('End of the period.'),
  })
  .refine(({ from, to }) => from < to, 'expected `from` to be before `to`');

export const position = z.strictObject({
  sensor,
  from: instant.describe('The time from which the next poll reads.'),
});

export const COMMANDS = {
  poll: {
    summary: 'Call the logger now, and read all that is new.',
    effect: 'read',
    arguments: nothing,
  },
  'list-sensors': {
    summary: 'Read the sensor list, with the current values.',
    effect: 'read',
    arguments: nothing,
  },
  fetch: {
    summary: 'Read a period again. The position from which polls read stays where it is.',
    effect: 'read',
    arguments: period,
  },
  'set-position': {
    summary: 'Move the position from which polls read, as past a stretch that is always damaged.',
    effect: 'write',
    arguments: position,
  },
  'set-clock': {
    summary: "Set the logger's clock to the centre's, in the logger's zone.",
    effect: 'write',
    arguments: nothing,
  },
} as const satisfies Record<string, CommandDefinition>;
