import { z } from 'zod';
import { listOf } from '../settings.ts';
import { ANNEX_C } from '../sl651/elements.ts';
import { familySettings } from '../sl651/settings.ts';

function oneOrMore<const Names extends readonly string[]>(
  names: Names,
): z.ZodType<Names[number][]> {
  return listOf(z.enum(names)).refine((list) => list.length > 0, 'expected at least one');
}

/** Blocks, durations and the elements that open a gate group have no room for a channel. */
function canBeNumbered(code: string): boolean {
  const { form } = ANNEX_C.byCode(code);
  if (form !== 'unknown') return form === 'number' || form === 'gate';
  return /^(FF[0-9A-F]{2}|7[6-9A-F]|[89A-E][0-9A-F])$/.test(code);
}

const numberedElement = z
  .string()
  .refine(
    canBeNumbered,
    'expected a plain element of annex E, such as Z, or an identifier that it lacks, such as FF01',
  );

export const settings = familySettings.extend({
  frameFormats: oneOrMore(['I', 'II'])
    .default(['I', 'II'])
    .describe('The frame formats that are taken. Per listener.'),
  crcs: oneOrMore(['modbus', 'forward', 'forward-low-byte'])
    .default(['modbus', 'forward'])
    .describe(
      'The readings of the CRC of format I to try. A reply uses the one that fitted. Per listener.',
    ),
  lengthBytes: z.coerce
    .number()
    .int()
    .min(1)
    .max(2)
    .default(1)
    .describe('Bytes of the length L in format II. Per listener.'),
  lowByteFirst: listOf(z.enum(['length', 'address', 'password', 'control', 'body']))
    .default(['length', 'address', 'password', 'control'])
    .describe(
      'What comes low byte first in format II. `control` is the body of functions 52 to 54, and ' +
        '`body` the values of all others. The first three are per listener.',
    ),
  allowedDelayMin: z.coerce
    .number()
    .int()
    .min(0)
    .max(255)
    .default(0)
    .describe('The time label Tp of downlinks in format II. 0 sets no limit. Per listener.'),
  payloadEncoding: z
    .enum(['hex', 'ascii'])
    .default('hex')
    .describe('The encoding of bodies that come without a frame, by MQTT, CoAP or HTTP.'),

  timeResolution: z
    .enum(['minute', 'second', 'millisecond'])
    .default('minute')
    .describe('How far an observation time goes: 5, 6 or 8 bytes.'),
  definitionCounts: z
    .enum(['bytes', 'digits'])
    .default('bytes')
    .describe(
      "What a number's definition byte counts: bytes as in table 12, or digits as in G.4.2.",
    ),
  numberedElements: listOf(numberedElement)
    .default([])
    .describe('Elements whose first byte is the number of a measuring point.'),
  windDirection: z
    .enum(['degrees', 'sector'])
    .default('degrees')
    .describe('What UC is: degrees, or one of 16 points as in SL 651.'),
  conductivityUnit: z
    .enum(['uS/cm', 'mS/cm'])
    .default('uS/cm')
    .describe('The unit in which COND is sent. Table E.1 prints mS/cm.'),

  switchOn: z
    .enum(['closed', 'open'])
    .default('closed')
    .describe('The state of tables 28 and 29 that `on` stands for: closed (合) or open (开).'),
  controlWaitS: z.coerce
    .number()
    .positive()
    .default(120)
    .describe('How long to wait, after an execution, for the station to report its end.'),
});

export type Settings = z.output<typeof settings>;
