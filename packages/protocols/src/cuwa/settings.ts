import { z } from 'zod';
import { seconds, wakingMeterSettings } from '../meters/settings.ts';

function decimals(most: number): z.ZodDefault<z.ZodCoercedNumber> {
  return z.coerce.number().int().min(0).max(most).default(0);
}

export const settings = wakingMeterSettings.extend({
  // 6.5.4.
  answerWaitS: seconds(300).describe('How long to wait for the answer to a command.'),
  handOut: z
    .enum(['aes-128', 'sm4', 'none'])
    .default('aes-128')
    .describe('The cipher and key to give a meter that registers without one.'),
  plainRegistration: z
    .enum(['first', 'always'])
    .default('first')
    .describe('Whether a meter that has used a key may register in the clear and get another.'),
  sm4Key: z
    .enum(['first-16', 'hex-text'])
    .default('first-16')
    .describe('How a meter gets its 16-byte SM4 key from the 32 bytes that it is sent.'),
  compression: z
    .enum(['none', 'gzip'])
    .default('none')
    .describe('The compression that registration asks meters to use. Both are always read.'),
  applicationMode: z
    .enum(['none', 'blockchain', 'identifier', 'both'])
    .default('none')
    .describe('The application mode that registration gives to meters.'),
  intervalField: z
    .enum(['auto', 'duration', 'count'])
    .default('auto')
    .describe(
      'Whether the interval field of table A.8 is the length of an interval or their number. ' +
        '`auto` takes the length, unless the field could be either.',
    ),
  intervalS: seconds(1800).describe('Length of an interval, where `intervalField` is `count`.'),
  denseIntervalS: seconds(300).describe('The same for dense data.'),
  totalAt: z
    .enum(['header', 'series-start', 'series-end'])
    .default('header')
    .describe("When a report's totals were read."),
  radioDecimals: decimals(1).describe('Decimals of RSRP and SNR.'),
  flowDecimals: decimals(3).describe('Decimals of flow rates in m3/h.'),
  phDecimals: decimals(1).describe('Decimals of pH.'),
  repeatOpenS: z.coerce
    .number()
    .nonnegative()
    .default(25)
    .describe('Repeat an unanswered command to open the valve this often (6.5.3). 0 never does.'),
});

export type Settings = z.output<typeof settings>;
