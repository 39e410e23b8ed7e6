import { z } from 'zod';
import { bytePattern } from '../bytes/pattern.ts';
import { listOf, sharedSettings, toggle } from '../settings.ts';

/** What SL 651 and SL/T 812.1 have in common. */
export const familySettings = sharedSettings.extend({
  blockTime: z
    .enum(['auto', 'first-sample', 'last-sample', 'clock-hour', 'clock-hour-from-00'])
    .default('auto')
    .describe('What the time before a five-minute block, or a day of soil moisture, means.'),
  confirm: toggle.default(true).describe('Whether reports are confirmed. False is mode M1.'),
  stayOnline: toggle.default(false).describe('End every confirmation with ESC rather than EOT.'),
  setClockAfterS: z.coerce
    .number()
    .nonnegative()
    .default(0)
    .describe("Set a station's clock when it is off by more than this. 0 never does."),
  packetWaitS: z.coerce
    .number()
    .positive()
    .default(20)
    .describe('How long to wait for the next packet before asking for a missing one.'),
  answerWaitS: z.coerce
    .number()
    .positive()
    .default(30)
    .describe('How long to wait for the answer to a command.'),
  modemBytes: listOf(bytePattern)
    .default([])
    .describe(
      'Registrations and heartbeats of modems, as `hex:FE` or `text:REG????`. Per listener.',
    ),
});

export type FamilySettings = z.output<typeof familySettings>;

export const settings = familySettings.extend({
  profile: z
    .enum(['standard', 'soil', 'henan-rain', 'henan-broadcast'])
    .default('standard')
    .describe('The dialect that stations speak. No frame tells it.'),
  requireLogin: toggle
    .default(false)
    .describe('In the Henan profiles, refuse what a station sends before its login.'),
});

export type Settings = z.output<typeof settings>;

export const password = z.string().regex(/^[0-9a-f]{4}$/i, 'expected four hex digits');
