import { z } from 'zod';
import { numeric } from '../arguments.ts';
import { bytePattern } from '../bytes/pattern.ts';
import { seconds } from '../meters/settings.ts';
import { listOf, sharedSettings, toggle } from '../settings.ts';
import { parseStation } from './frame.ts';

/** The fields of type Int or Long, whose sign the document does not state. */
const INTEGER_FIELDS = [
  'total',
  'forward',
  'reverse',
  'analog1',
  'analog2',
  'analog3',
  'analog4',
  'pressure',
  'battery',
  'temperature',
  'humidity',
] as const;

const terminal = z.string().transform((text, context) => {
  const station = parseStation(text);
  if (station) return station;
  context.addIssue(`expected a terminal such as 1101-00001, found "${text}"`);
  return z.NEVER;
});

export const settings = sharedSettings.extend({
  header: z
    .enum(['single', 'repeated'])
    .default('single')
    .describe('How often the length stands in a frame to a terminal that has not spoken yet.'),
  terminals: listOf(terminal)
    .default([])
    .describe(
      'Those on a serial or dialled line, which may be asked before they speak. Per listener.',
    ),
  functionCodes: z
    .enum(['auto', 'numbers', 'bytes', 'numbers-and-FA'])
    .default('auto')
    .describe('Whether F1 to FA are sent as 01 to 0A or as printed. `auto` copies the terminal.'),
  epoch: z
    .enum(['utc', 'local'])
    .default('utc')
    .describe("Whether a record's seconds count from 1970 in UTC or on the terminal's own clock."),
  signedFields: listOf(z.enum(INTEGER_FIELDS))
    .default(['temperature'])
    .describe('The codes whose integers have a sign.'),
  mainsBit: numeric(z.int().min(3).max(4))
    .default(4)
    .describe('The bit of the input byte, from 0, that tells of a mains failure.'),
  masterAddress: numeric(z.int().min(0).max(127))
    .default(1)
    .describe("The centre's address (MSA) in its commands."),
  confirmAll: toggle
    .default(true)
    .describe('Confirm logins, heartbeats and reports even where their CON bit does not ask.'),
  clockOnMinute: toggle
    .default(true)
    .describe('Hold `set-clock` until the minute turns. If false, the time is rounded instead.'),
  onlineS: seconds(600).describe(
    'How long after its latest frame a terminal is taken to hear commands.',
  ),
  answerWaitS: seconds(30).describe('How long to wait for the answer to a command.'),
  modemBytes: listOf(bytePattern)
    .default([])
    .describe('What a modem sends between frames, as `hex:FE` or `text:REG????`. Per listener.'),
});

export type Settings = z.output<typeof settings>;
