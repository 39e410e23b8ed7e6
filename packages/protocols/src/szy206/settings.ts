import { z } from 'zod';
import { bytePattern } from '../bytes/pattern.ts';
import { callSetting } from '../polling.ts';
import { listOf, sharedSettings, toggle } from '../settings.ts';
import { SUBSTANCES } from './substances.ts';

export const EDITIONS = ['szy206-2012', 'szy206-2016', 'slt427-2021'] as const;
export type Edition = (typeof EDITIONS)[number];

const positive = z.coerce.number().positive();

const decimalsOfSubstance = z
  .string()
  .regex(/^\w+:[0-8]$/, 'expected a quantity and its decimals, such as dissolved_oxygen:2')
  .transform((text) => ({ quantity: text.slice(0, -2), decimals: Number(text.at(-1)) }))
  .refine(
    ({ quantity }) => SUBSTANCES.some((substance) => substance.quantity === quantity),
    'expected a quantity of water quality, such as dissolved_oxygen',
  );

export const settings = sharedSettings.extend({
  profile: z
    .enum(['auto', ...EDITIONS])
    .default('auto')
    .describe('The edition that stations speak. `auto` tells it by length, and sends no command.'),

  flowSlots: listOf(z.enum(['discharge', 'flow_rate', 'volume']))
    .refine((slots) => slots.length > 0, 'expected at least one slot')
    .optional()
    .describe(
      'What each five-byte value of a flow report is, in turn: `discharge` (m3/s), `flow_rate` ' +
        '(m3/h) or `volume`. The list repeats. Unset, a flow and a volume are assumed.',
    ),
  rainTipMm: positive
    .default(0.1)
    .describe('Rain for each count of the total. It differs from 0.1 where a bucket counts tips.'),
  reportLevelDecimals: z.coerce
    .number()
    .pipe(z.literal([2, 3]))
    .default(3)
    .describe('Decimals of a level in a self-report. One vendor sends 2.'),
  qualityDecimals: listOf(decimalsOfSubstance)
    .default([])
    .describe("Decimals that differ from the edition's, as `dissolved_oxygen:2`."),
  soilMoisture: z
    .enum(['volume', 'mass'])
    .optional()
    .describe('Whether soil moisture is by volume or by mass. Unset, volume is assumed.'),
  evaporationH: positive
    .max(744)
    .optional()
    .describe('Hours that a value of evaporation covers. Unset, 24 are assumed.'),
  compositeOrder: z
    .enum(['rain-first', 'rain-last'])
    .optional()
    .describe('Order of the values in a composite. Unset, one of several values is a dead letter.'),
  alarmWordFirst: toggle
    .default(true)
    .describe('Whether an alarm report has the alarm word before its values, or after them.'),
  pressureLimitOrder: z
    .enum(['lower-first', 'upper-first'])
    .optional()
    .describe(
      'Order of pressure limits. Unset, SZY206 has the lower first and SL/T 427 the upper.',
    ),
  storeIntervalMin: positive
    .int()
    .optional()
    .describe('Minutes between stored values. Unset, it follows from their period and number.'),

  stampOrder: z
    .enum(['second-first', 'day-first'])
    .default('second-first')
    .describe("Order of SZY206's time stamp. Old devices of one vendor begin with the day."),
  dateAheadH: z.coerce
    .number()
    .min(0)
    .max(336)
    .default(24)
    .describe('A stamp without a month may lie this far after its arrival. Beyond, it is earlier.'),

  confirm: toggle.default(true).describe('Whether self-reports and link tests are answered.'),
  echoType: toggle
    .default(true)
    .describe("Whether a confirmation repeats the report's data type, or has 0."),
  echoLinkTest: toggle
    .default(true)
    .describe('Whether the answer to a login or keep-alive repeats its byte, or has 0.'),
  call: callSetting,
  onlineMin: positive
    .default(70)
    .describe('How long after its last frame a connected station is sent commands.'),
  partWaitS: positive.default(300).describe('How long to wait for the next part of a message.'),
  answerWaitS: positive.default(30).describe('How long to wait for the answer to a command.'),
  modemBytes: listOf(bytePattern)
    .prefault(['text:0123456789'])
    .describe(
      'Registrations and heartbeats of modems, as `hex:FE` or `text:REG????`. Per listener.',
    ),
});

export type Settings = z.output<typeof settings>;

/** PW. Vendors disagree on its byte order, so it is kept as it travels. */
export const password = z.string().regex(/^[0-9a-f]{4}$/i, 'expected four hex digits');

/** All that decides how one station's bytes are read and written. */
export interface Dialect {
  station: string;
  edition: Edition;
  settings: Settings;
}

export function is2021({ edition }: Pick<Dialect, 'edition'>): boolean {
  return edition === 'slt427-2021';
}
