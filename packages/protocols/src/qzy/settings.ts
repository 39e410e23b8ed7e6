import { HOUR, MINUTE, SECOND } from '@thalweg/schemas';
import { z } from 'zod';
import { numeric } from '../arguments.ts';
import { bytePattern } from '../bytes/pattern.ts';
import { hangUpSetting, sleeperSettings } from '../meters/sleeper.ts';
import { listOf, sharedSettings, toggle } from '../settings.ts';

export const timeOfDay = z
  .string()
  .regex(
    /^([01]\d|2[0-3]):[0-5]\d(:[0-5]\d)?$/,
    'expected a time of day such as 08:00 or 23:59:59',
  );

const sinceMidnight = timeOfDay.transform((text) => {
  const [hours = 0, minutes = 0, seconds = 0] = text.split(':').map(Number);
  return hours * HOUR + minutes * MINUTE + seconds * SECOND;
});

const byteOrder = z.enum(['little', 'big']);
const conditions = z.enum(['working', 'standard']);

export const settings = sharedSettings.extend({
  lengthOrder: byteOrder.default('little').describe('Byte order of the two lengths. Per listener.'),
  crc: z
    .enum(['modbus', 'xmodem'])
    .default('modbus')
    .describe('The CRC: polynomial 8005 as 5.6 prints it, or 1021. Per listener.'),
  crcOrder: byteOrder.default('little').describe('Byte order of the CRC. Per listener.'),
  modemBytes: listOf(bytePattern)
    .default([])
    .describe('What a modem sends between frames, as `hex:FE` or `text:REG????`. Per listener.'),

  valueOrder: z
    .enum(['big', 'little', 'reversed'])
    .default('big')
    .describe('Byte order of values. `reversed` is `little` with the fraction before the whole.'),
  maxAmount: z.coerce
    .number()
    .positive()
    .default(100_000_000)
    .describe('A volume or a sum of money above this is taken to betray a wrong `valueOrder`.'),
  textPadding: z
    .enum(['nul', 'digit'])
    .default('nul')
    .describe('Whether short texts are filled up in front with the byte 00 or the digit 0.'),

  macCovers: z
    .enum(['content', 'content-and-version'])
    .default('content')
    .describe('Whether the key version is hashed with the content.'),
  encrypt: toggle.default(false).describe('Encrypt commands. The meter then encrypts its replies.'),
  encryption: z
    .enum(['content', 'content-then-mac', 'data-field'])
    .default('content')
    .describe(
      'What is encrypted: the content, whose MAC is that of its plain or of its encrypted form, or the whole data field.',
    ),
  padding: z.enum(['pkcs7', 'zeros']).default('pkcs7').describe('What fills the last AES block.'),
  keyFunction: z
    .enum(['5091', '5081'])
    .default('5091')
    .describe('The function that sets a key: that of 6.6.1, or that of the list in chapter 6.'),
  requireKey: toggle
    .default(false)
    .describe('Refuse a meter whose key the registry lacks, rather than flag it `unverified`.'),
  acceptOldKeys: toggle
    .default(false)
    .describe('Accept new frames under a key that the meter has been seen to replace.'),

  freezeTime: sinceMidnight
    .prefault('00:00')
    .describe("When the meter freezes its day. The previous day's total is stamped there."),
  previousDay: z
    .enum(['register', 'amount'])
    .default('register')
    .describe("Whether the previous day's total is the frozen register or that day's use."),
  hourlyValues: z
    .enum(['amounts', 'registers'])
    .default('amounts')
    .describe("Whether the 24 hourly values are each hour's use or the register at its end."),
  hourlyConditions: conditions
    .default('working')
    .describe("The conditions of a corrected meter's hourly values."),
  flowConditions: conditions
    .default('working')
    .describe("The conditions of a corrected meter's flow rate."),
  valveShutBit: numeric(z.int().min(0).max(47))
    .optional()
    .describe('The status bit that is set while the valve is shut: 0 to 7 lie in the first byte.'),

  confirmParts: toggle.default(false).describe('Answer each part of a report with code 0000.'),
  withoutAccount: z
    .enum(['withhold', 'zeros'])
    .default('withhold')
    .describe(
      'The closing frame of a prepaid meter whose balance the billing system has not given.',
    ),
  onlineS: z.coerce
    .number()
    .nonnegative()
    .default(0)
    .describe('How long after a report a meter that never sleeps goes on hearing commands.'),
  hangUpS: hangUpSetting(30),
  ...sleeperSettings,
});

export type Settings = z.output<typeof settings>;
