import iconv from 'iconv-lite';
import { z } from 'zod';
import { instant, numeric } from '../arguments.ts';
import type { CommandDefinition, CommandEffect } from '../protocol.ts';
import { listOf } from '../settings.ts';
import type { Parameters } from './command-text.ts';
import { SENSOR_ID } from './sensors.ts';
import type { Settings } from './settings.ts';
import { formatLocalTime } from './times.ts';

export interface Downlink extends CommandDefinition {
  /** What follows `$cmd=`. */
  wireName: string;
  parameters(given: unknown, settings: Settings): Parameters;
}

function downlink<Arguments extends z.ZodObject>(
  wireName: string,
  effect: CommandEffect,
  summary: string,
  schema: Arguments,
  write: (args: z.output<Arguments>, settings: Settings) => Parameters,
): Downlink {
  return {
    wireName,
    effect,
    summary,
    arguments: schema,
    parameters: (given, settings) => write(schema.parse(given), settings),
  };
}

const bare = (wireName: string, effect: CommandEffect, summary: string): Downlink =>
  downlink(wireName, effect, summary, z.strictObject({}), () => ({}));

const sensor = z
  .string()
  .regex(SENSOR_ID, 'expected a sensor id such as L1_LF_1')
  .describe('The sensor, such as L1_LF_1.');

const ofSensor = (wireName: string, summary: string): Downlink =>
  downlink(wireName, 'read', summary, z.strictObject({ sensor }), (args) => ({
    sensor_id: args.sensor,
  }));

const seconds = numeric(z.int().min(1));

/** 8.6.11.1: one number, or one for each field of the sensor. */
const limits = listOf(numeric(z.number().min(-1e15).max(1e15))).refine(
  (list) => list.length > 0 && list.length <= 9,
  'expected 1 to 9 numbers',
);

const degrees = (most: number): z.ZodType<number[]> =>
  listOf(numeric(z.number().min(-most).max(most))).refine(
    (edges) => edges.length === 2 && Number(edges[0]) < Number(edges[1]),
    'expected two numbers, the lower first',
  );

/** 8.6.13.1 and 8.6.15.3, each in the order of its codes from 0. */
const MODES = ['normal', 'saving', 'emergency'] as const;
const WARNING_LEVELS = ['red', 'orange', 'yellow', 'blue'] as const;

export const UPGRADE = 'upgrade';

/** 8.6, in its order. 8.6.17 is the device's own step in an upgrade. */
export const COMMANDS: Readonly<Record<string, Downlink>> = {
  'query-clock': bare('reqtime', 'read', "Read the device's clock."),
  'set-clock': downlink(
    'settime',
    'write',
    'Make the device set its clock from a time server.',
    z.strictObject({
      server: z
        .string()
        .regex(/^[\w.:-]{1,253}$/, 'expected a host name or an address')
        .default('ntp.ntsc.ac.cn')
        .describe('The NTP server.'),
    }),
    ({ server }) => ({ server }),
  ),
  'query-status': bare('getstate', 'read', 'Read power, signal and the state of the sensors.'),
  reboot: bare('reboot', 'write', 'Restart the device.'),
  'query-sensors': bare('getsensorID', 'read', 'List the sensors of the device.'),
  'query-live': bare('sample', 'read', 'Read every sensor now.'),
  'query-picture': bare('getphoto', 'read', 'Take a picture, which then arrives as a file.'),
  'set-intervals': downlink(
    'setsensortime',
    'write',
    'Set how often a sensor is read and reported.',
    z.strictObject({
      sensor,
      sample_s: seconds.describe('Seconds between samples.'),
      report_s: seconds.describe('Seconds between routine reports.'),
      extra_report_s: seconds.describe('Seconds between reports in an emergency (加报).'),
    }),
    (args) => ({
      sensor_id: args.sensor,
      sample_intv: args.sample_s,
      upload_intv: args.report_s,
      plus_intv: args.extra_report_s,
    }),
  ),
  'read-intervals': ofSensor('reqsensortime', 'Read how often a sensor is read and reported.'),
  'set-limits': downlink(
    'setsensorattr',
    'write',
    "Set a sensor's threshold and normal range, in the units of table B.1.",
    z.strictObject({
      sensor,
      threshold: limits.describe('One number, or one for each field of the sensor.'),
      upper: limits.describe('Top of the normal range, likewise.'),
      lower: limits.describe('Bottom of the normal range, likewise.'),
    }),
    (args) => ({
      sensor_id: args.sensor,
      threshold: args.threshold.join(','),
      upper_limit: args.upper.join(','),
      lower_limit: args.lower.join(','),
    }),
  ),
  'read-limits': ofSensor('getsensorattr', "Read a sensor's threshold and normal range."),
  'set-mode': downlink(
    'setworkmode',
    'write',
    'Set the working mode.',
    z.strictObject({
      mode: z.enum(MODES).describe('`saving` stops all reports; `emergency` makes them frequent.'),
    }),
    ({ mode }) => ({ mode: MODES.indexOf(mode) }),
  ),
  'read-mode': bare('getworkmode', 'read', 'Read the mode: 0 normal, 1 saving, 2 emergency.'),
  'weather-warning': downlink(
    'meteorologicalearlywarning',
    'write',
    'Pass on a weather warning. A device inside its area reports more often; any other refuses it.',
    z.strictObject({
      level: z.enum(WARNING_LEVELS).describe('Red is the gravest.'),
      until: instant.describe('When the warning ends.'),
      longitudes: degrees(180).describe('West and east edge of the area.'),
      latitudes: degrees(90).describe('South and north edge of the area.'),
    }),
    (args, { timeZone }) => ({
      level: WARNING_LEVELS.indexOf(args.level),
      effective_time: formatLocalTime(args.until, timeZone),
      lon_range: args.longitudes.join(','),
      lat_range: args.latitudes.join(','),
    }),
  ),
  // Its parameters are those of the image, which the link fetches.
  [UPGRADE]: downlink(
    'upgrade',
    'hazardous',
    'Send the device new firmware, and wait until it has installed it.',
    z.strictObject({
      file: z
        .string()
        .regex(/^\w[\w.-]{0,127}$/, 'expected the name of a file, with no folder')
        .describe('Name of the image in the folder edge.firmwareDir.'),
    }),
    () => ({}),
  ),
  broadcast: downlink(
    'broadcast',
    'hazardous',
    'Make a warning loudspeaker speak a text.',
    z.strictObject({
      text: z
        .string()
        .min(1)
        .max(1000)
        .regex(/^[^&\p{Cc}\p{Cs}]*$/u, 'expected text with no & and no control character')
        .describe('What to say.'),
      times: numeric(z.int().min(1).max(1000)).default(1).describe('How often to say it.'),
    }),
    ({ text, times }) => {
      const content = iconv.encode(text, 'gb18030');
      return { b_num: times, b_size: content.length, b_content: content };
    },
  ),
  'query-version': bare('getcmdversion', 'read', "Read the version of the device's command set."),
};
