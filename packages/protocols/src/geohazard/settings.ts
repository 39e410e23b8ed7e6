import { z } from 'zod';
import { bytePattern } from '../bytes/pattern.ts';
import { listOf, sharedSettings } from '../settings.ts';

const seconds = z.coerce.number().positive();

export const settings = sharedSettings.extend({
  timeZone: sharedSettings.shape.timeZone
    .unwrap()
    .prefault('UTC')
    .describe('Zone of the times in Beidou messages and in commands. Data points state their own.'),
  zonelessTimes: z
    .enum(['refuse', 'device-zone'])
    .default('refuse')
    .describe('What to do with a data point whose time has no zone: `device-zone` uses timeZone.'),
  rainIntervalMin: z.coerce
    .number()
    .nonnegative()
    .default(0)
    .describe(
      'Minutes that a rain amount covers. 0 leaves the length unstated, as the device does.',
    ),
  accelerationUnit: z
    .enum(['mg', 'g'])
    .default('mg')
    .describe('Unit in which the device sends accelerations. They are stored in mg.'),
  statusCommand: z
    .enum(['getstate', 'getstatus'])
    .default('getstate')
    .describe('Name of the status query: that of the standard, or that of earlier firmware.'),
  answerWaitS: seconds.default(60).describe('How long to wait for the answer to a command.'),
  upgradeWaitS: seconds
    .default(1800)
    .describe('How long a device may take to fetch and install firmware.'),
  packetWaitS: seconds
    .default(180)
    .describe('How long to wait for the next packet of a file or of a Beidou message.'),
  listenS: seconds
    .default(600)
    .describe('How long after an uplink a device behind an outside broker is sent commands.'),
  modemBytes: listOf(bytePattern)
    .default([])
    .describe(
      'What a Beidou terminal sends between messages, as `hex:FE` or `text:OK`. Per listener.',
    ),
});

export type Settings = z.output<typeof settings>;

/** It travels inside a command, which has no way to escape `&`. */
const key = z
  .string()
  .regex(/^[!-%'-~]{1,128}$/, 'expected 1 to 128 printable ASCII characters, with no & or space');

/** `key` logs the device in (9.1.3.2.2). `apikey` goes with commands (8.6.1), and defaults to it. */
export const secrets = z.strictObject({ key: key.optional(), apikey: key.optional() });

/** 8.4 a) leaves a device's id to the platform. Ours can stand in a topic and in a path. */
export function parseDevice(text: string): string | undefined {
  return /^[A-Za-z0-9][\w.:-]{0,63}$/.test(text) ? text : undefined;
}
