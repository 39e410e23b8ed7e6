import { bts, tstp } from '@thalweg/formats';
import { list, secret, whole, yesOrNo } from '@thalweg/runtime';
import { DAY, isQuantity, SECOND } from '@thalweg/schemas';
import { z } from 'zod';
import { parameterMap } from '../naming.ts';

const quantity = z.string().refine(isQuantity, 'the catalogue has no such quantity');

const following = (history: boolean) => ({
  network: z.string().optional().describe('Only the stations of this network.'),
  stations: list(z.string())
    .default([])
    .describe(
      'Each STATION or NETWORK/STATION, in which `*` stands for any text. By default, all.',
    ),
  quantities: list(quantity).default([]).describe('By default, all.'),
  history: yesOrNo
    .default(history)
    .describe('Also export all that is already stored, at first and whenever the settings change.'),
});

const hasNoPassword = (url: string) => !URL.canParse(url) || new URL(url).username === '';

export const tstpSinkSettings = z.strictObject({
  url: z
    .url({ protocol: /^https?$/, error: 'expected a URL such as http://127.0.0.1:8030' })
    .refine(hasNoPassword, 'give user and password as settings of their own')
    .describe('The TSTP server to push to.'),
  user: z.string().optional().describe('On that server. It needs the right to create.'),
  password: secret.optional().describe('Of that user.'),
  ...following(false),
  parameters: parameterMap,
  quality: whole(0, tstp.MAX_QUALITY).optional().describe('The layer to PUT to.'),
  encoding: z
    .enum(['binary', 'ascii'])
    .default('binary')
    .describe('Binary values have about 7 digits. Choose ascii for the registers of meters.'),
  joinWithinMin: whole(0, 10_080)
    .default(90)
    .describe('Readings this close share a PUT, which replaces all that lies between them.'),
  clockOffsetMin: whole(-720, 840)
    .default(0)
    .describe('Added to every time, for a server whose times are not UTC despite their Z.'),
});

export const btsSinkSettings = z
  .strictObject({
    directory: z.string().min(1).describe('The folder for the files. It is created.'),
    ...following(true),
    period: z.enum(['day', 'month', 'year']).default('month').describe('Of one file, in UTC.'),
    stepS: whole(1)
      .refine((seconds) => DAY % (seconds * SECOND) === 0, 'expected a step that divides a day')
      .optional()
      .describe("The step of the time axis. By default, that of each file's readings."),
    aggregate: z
      .enum(bts.AGGREGATES)
      .optional()
      .describe('What becomes of the readings within a step. An irregular series needs it.'),
    layout: z.enum(bts.LAYOUTS).default('released').describe('Of the header.'),
  })
  .refine(({ stepS, aggregate }) => stepS || !aggregate, 'an aggregate needs stepS');

export type TstpSinkSettings = z.output<typeof tstpSinkSettings>;
export type BtsSinkSettings = z.output<typeof btsSinkSettings>;
