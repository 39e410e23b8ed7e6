import { z } from 'zod';
import { sharedSettings, toggle } from '../settings.ts';

export function seconds(initial: number): z.ZodDefault<z.ZodCoercedNumber> {
  return z.coerce.number().positive().max(86_400).default(initial);
}

/** For T/GERS and T/CUWA, whose meters wake, report, and have no frame that ends the visit. */
export const wakingMeterSettings = sharedSettings.extend({
  recordTime: z
    .enum(['interval-start', 'interval-end'])
    .default('interval-start')
    .describe("Whether a series' start time is the start or the end of its first interval."),
  commandsGo: z
    .enum(['before-ack', 'after-ack'])
    .default('before-ack')
    .describe(
      '`before-ack` is for meters that sleep once acknowledged. `after-ack` is for those that stay on for `listenS`.',
    ),
  ackHoldS: seconds(10).describe('The longest that an acknowledgement waits behind commands.'),
  listenS: seconds(20).describe('How long a meter listens after each of its frames.'),
  answerWaitS: seconds(30).describe('How long to wait for the answer to a command.'),
  strictKeys: toggle
    .default(true)
    .describe('Refuse plain frames from a meter that has a key, and keys that it has replaced.'),
});

export type WakingMeterSettings = z.output<typeof wakingMeterSettings>;
