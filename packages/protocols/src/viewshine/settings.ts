import { z } from 'zod';
import { numeric } from '../arguments.ts';
import { bytePattern } from '../bytes/pattern.ts';
import { seconds } from '../meters/settings.ts';
import { hangUpSetting, sleeperSettings } from '../meters/sleeper.ts';
import { listOf, sharedSettings, toggle } from '../settings.ts';

export const settings = sharedSettings.extend({
  crcOrder: z
    .enum(['little', 'big'])
    .default('little')
    .describe('Byte order of the CRC. Per listener.'),
  modemBytes: listOf(bytePattern)
    .default([])
    .describe('What a modem sends between frames, as `hex:FE` or `text:REG????`. Per listener.'),

  dateCoding: z
    .enum(['bcd', 'binary'])
    .default('bcd')
    .describe('How each byte of a date is written.'),
  dateOrder: z
    .enum(['printed', 'reversed'])
    .default('printed')
    .describe('Whether a date begins with its year, as printed, or ends with it.'),
  sunday: numeric(z.int().refine((day) => day === 0 || day === 7, 'expected 0 or 7'))
    .default(0)
    .describe("Sunday's number when the clock is set. Monday is 1."),

  statusWords: numeric(z.int().min(3).max(4))
    .default(3)
    .describe('How many status words a report has. The fourth is struck out in appendix 9.'),
  versionOrder: z
    .enum(['little', 'big'])
    .default('little')
    .describe('Byte order of status word 3, the software version.'),
  valveShutBit: numeric(z.int().min(0).max(7))
    .optional()
    .describe('The bit of status word 1 that is set while the valve is shut.'),
  moneyDecimals: numeric(z.int().min(0).max(4))
    .default(2)
    .describe('The decimals of a prepaid balance in yuan.'),
  freezeCountBytes: numeric(z.int().min(1).max(2))
    .default(1)
    .describe('The width of the count of records in 5.6.'),
  midnightSlot: z
    .enum(['day-total', 'interval'])
    .default('day-total')
    .describe("What the first value of 4000 to 4009 is: a day's total, or the first interval."),

  releaseEncrypted: toggle
    .default(true)
    .describe('Answer encrypted frames once they are stored, although they cannot be read.'),
  setClockAfterS: z.coerce
    .number()
    .nonnegative()
    .default(0)
    .describe("Set a meter's clock when it is off by more than this. 0 never does."),
  windowS: seconds(600).describe(
    'How long a meter that reports in its online window is taken to hear commands.',
  ),
  upgradeWaitS: seconds(120).describe(
    'How long to wait for the next request, or the verdict, during an upgrade.',
  ),
  upgradeResumes: numeric(z.int().nonnegative())
    .default(5)
    .describe('How often a broken upgrade is taken up again without getting any further.'),
  hangUpS: hangUpSetting(2),
  ...sleeperSettings,
});

export type Settings = z.output<typeof settings>;
