import { NETWORK_NAME } from '@thalweg/schemas';
import { z } from 'zod';
import { numeric } from '../arguments.ts';
import { listOf, sharedSettings, toggle } from '../settings.ts';
import { keyOf } from './encryption.ts';

const KEY_FORMS = '32 hex digits, `text:` and 16 characters, or `passphrase:` and any text';

const key = z.string().refine((text) => keyOf(text) !== undefined, `expected ${KEY_FORMS}`);

const utcByDefault = sharedSettings.shape.timeZone.unwrap().prefault('UTC');

export const address = numeric(z.int().min(1).max(65_534));

export const settings = sharedSettings.extend({
  timeZone: utcByDefault.describe("The station's local zone. Its stamps are in UTC all the same."),
  feed: z
    .enum(['receiver', 'mant', 'legacy'])
    .default('receiver')
    .describe(
      "What arrives: a receiver's output in any of its formats, bare MANT PDUs, or the " +
        'four-byte messages of a legacy ALERT decoder. Per listener.',
    ),
  receiverAddress: address
    .optional()
    .describe("The receiver's own address, where its output does not give it. Per listener."),
  receiverZone: utcByDefault.describe('Zone of the dates that the receiver prints as text.'),
  receiverClock: toggle
    .default(true)
    .describe("Whether to trust the receiver's stamp. If not, the arrival time stands for it."),
  maxSkewMin: numeric(z.number().positive())
    .default(15)
    .describe("A report stamped further than this from the receiver's time is `clock_skew`."),

  keys: listOf(key)
    .default([])
    .describe(`The global keys, present and past. Each is ${KEY_FORMS}.`)
    .meta({ secret: true }),
  receiverDecrypts: toggle
    .default(false)
    .describe('Whether a PDU marked `ENC=1`, with its encrypted flag clear, is plain text.'),
  requireEncryption: toggle
    .default(false)
    .describe('Refuse reports that neither a key here nor the receiver has authenticated.'),

  sensorIds: z
    .enum(['none', 'recommended-us', 'recommended-metric'])
    .default('none')
    .describe('Read the recommended sensor ids, in the units of report type 3 or of type 4.'),
  mmPerTip: numeric(z.number().positive())
    .optional()
    .describe('Size of the rain bucket. With it, a count of tips becomes `precipitation_total`.'),
  legacyNetwork: z
    .string()
    .regex(NETWORK_NAME, 'expected letters, digits, dots and dashes')
    .optional()
    .describe("Network of concentrated ALERT stations. By default the listener's, and `-legacy`."),
  copyWindowS: numeric(z.number().min(0).max(600))
    .default(30)
    .describe('Equal reports with no time of their own are one report, if heard this close.'),

  hostPrefix: z
    .enum(['auto', 'ALERT2B', 'ALERT2'])
    .default('auto')
    .describe("How commands begin. `auto` omits the B only if the receiver's binary output does."),
  answerWaitS: numeric(z.number().positive())
    .default(10)
    .describe("How long to wait for the receiver's answer to a command."),
  siteWaitS: numeric(z.number().positive())
    .default(120)
    .describe("How long to wait for a remote site's answer, which may take several TDMA frames."),
});

export type Settings = z.output<typeof settings>;

export const secrets = z.strictObject({
  key: key.optional().describe(`The source's own key: ${KEY_FORMS}.`),
  nextKey: key.optional().describe('The key that it will change to.'),
  previousKey: key.optional().describe('The key that it had before, for late messages and replay.'),
});
