import { z } from 'zod';
import { numeric } from '../arguments.ts';
import { callSetting } from '../polling.ts';
import { sharedSettings, toggle } from '../settings.ts';

export const settings = sharedSettings.extend({
  timeZone: sharedSettings.shape.timeZone
    .unwrap()
    .prefault('+01:00')
    .describe(
      "Zone of the logger's clock. Name one, such as Europe/Berlin, if it has summer time.",
    ),
  call: callSetting,
  byteOrder: z
    .enum(['big-endian', 'little-endian'])
    .default('big-endian')
    .describe(
      "Order of a value's bytes. The examples are big-endian, though the text says little.",
    ),
  currentValueType: z
    .enum(['auto', 'F', 'L', 'VL', 'S', 'VS', 'ignore'])
    .default('auto')
    .describe('Number type of the current value in the sensor list. `auto` takes only floats.'),
  windowH: numeric(z.number().min(6).max(8784))
    .default(168)
    .describe('Hours of data to ask for at once. It must be at least twice the longest interval.'),
  backfillDays: numeric(z.number().positive())
    .optional()
    .describe('How far back the first call reads. By default, all that the logger says it has.'),
  answerWaitS: numeric(z.number().positive())
    .default(60)
    .describe('How long to wait for a whole answer.'),
  retries: numeric(z.int().min(0).max(10))
    .default(2)
    .describe('How often in one call to ask again for an answer that is damaged or missing.'),
  setClock: toggle.default(false).describe("Set the logger's clock at the end of every poll."),
});

export type Settings = z.output<typeof settings>;
