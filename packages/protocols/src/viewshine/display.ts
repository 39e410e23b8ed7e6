import { z } from 'zod';
import { listOf } from '../settings.ts';
import type { Readings } from './readings.ts';
import type { ViewshineWriter } from './values.ts';

/** 5.22: what the display can show. */
const SCREENS: Readonly<Record<number, string>> = {
  1: 'total',
  2: 'flow',
  3: 'number_high',
  4: 'number_low',
  5: 'number',
  6: 'software_version',
  7: 'date',
  8: 'time',
  9: 'meter_temperature',
  10: 'water_temperature',
  11: 'pressure',
  12: 'running_time',
  13: 'velocity',
  32: 'all_segments',
};
const CODES = new Map(Object.entries(SCREENS).map(([code, name]) => [name, Number(code)]));

const MAX_ZONES = 10;
const SCREENS_PER_ZONE = 10;
export const ZONE_BYTES = 1 + 2 * SCREENS_PER_ZONE;

const screen = z.string().transform((text, context) => {
  const [, name = '', seconds] = /^(\w+):(\d{1,3})$/.exec(text) ?? [];
  const code = CODES.get(name);
  if (code !== undefined && Number(seconds) <= 255) return { code, seconds: Number(seconds) };
  context.addIssue(
    `expected a screen and up to 255 seconds, as total:10. Screens: ${[...CODES.keys()].join(', ')}`,
  );
  return z.NEVER;
});

const zone = z
  .string()
  .transform((text) => text.trim().split(/\s+/))
  .pipe(z.array(screen).max(SCREENS_PER_ZONE));

export const displayArguments = z.strictObject({
  switching: z.enum(['button', 'automatic']).describe('What moves on to the next screen.'),
  zones: listOf(zone)
    .refine(
      (zones) => zones.length > 0 && zones.length <= MAX_ZONES,
      `expected 1 to ${MAX_ZONES} zones`,
    )
    .describe('For each zone its screens with their seconds, as `total:10 flow:5`.'),
});

export function writeDisplay(
  data: ViewshineWriter,
  { switching, zones }: z.output<typeof displayArguments>,
): void {
  data.u8(Number(switching === 'automatic')).u8(zones.length);
  for (const [index, screens] of zones.entries()) {
    data.u8(index + 1);
    for (let slot = 0; slot < SCREENS_PER_ZONE; slot++) {
      data.u8(screens[slot]?.code ?? 0).u8(screens[slot]?.seconds ?? 0);
    }
  }
}

/** A screen of 0 seconds is not shown, and is left out. */
export function readDisplay(readings: Readings): void {
  const { body, arrival } = readings;
  const switching = body.u8() === 0 ? 'button' : 'automatic';
  const zones = Array.from({ length: body.u8() }, () => {
    body.skip(1);
    const slots = Array.from({ length: SCREENS_PER_ZONE }, () => ({
      code: body.u8(),
      seconds: body.u8(),
    }));
    const shown = slots.filter(({ seconds }) => seconds > 0);
    return shown.map(({ code, seconds }) => `${SCREENS[code] ?? code}:${seconds}`).join(' ');
  });
  readings.property('display', arrival, { switching, zones });
}
