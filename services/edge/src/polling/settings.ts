import { list, whole } from '@thalweg/runtime';
import { z } from 'zod';
import { connectWaitS, modemSettings, remoteAddress, serialSettings } from '../lines/settings.ts';

const line = z
  .strictObject({
    serial: serialSettings.optional().describe('A port of this machine.'),
    to: remoteAddress.optional().describe("Or a terminal server's HOST:PORT."),
    modem: modemSettings
      .optional()
      .describe('The line has a Hayes modem. `{}` takes the defaults.'),
  })
  .refine(({ serial, to }) => !serial !== !to, 'expected either `serial` or `to`');

export type LineSettings = z.output<typeof line>;

export const pollSettings = z.strictObject({
  intervalS: whole(1)
    .default(3600)
    .describe('Seconds between polls of a station that has no `report_interval_s` of its own.'),
  concurrency: whole(1, 10_000).default(16).describe('The most calls that this edge has at once.'),
  retryS: whole(1).default(60).describe('The wait after a failed poll. It doubles each time.'),
  maxRetryS: whole(1).default(3600).describe('The longest wait after a failed poll.'),
  connectWaitS,
  maxCallS: whole(1).default(900).describe('A call that lasts longer is ended.'),
  hosts: list(z.string().min(1))
    .optional()
    .describe("The only hosts that a station's `call` may name. By default, any."),
  lines: z
    .record(z.string(), line)
    .default({})
    .describe("This edge's serial lines and modems, by name. Each takes one call at a time."),
});

export type PollSettings = z.output<typeof pollSettings>;
