// A registry entry as people and the API see it.
import { instant, timeZone } from '@thalweg/protocols';
import { formatTime, isQuantity, type Sensor, type Station } from '@thalweg/schemas';
import { z } from 'zod';

const text = z.string().max(200);

const sensor = z
  .strictObject({
    code: text.min(1).describe("The protocol's own identifier."),
    quantity: z.string().refine(isQuantity, 'expected a name in the catalogue of quantities'),
    channel: text.nullable().default(null).describe("By default, the decoder's."),
    scale: z.number().default(1),
    offset: z.number().default(0).describe('Added after scaling.'),
    datum: z.number().default(0).describe("Height of the gauge's zero, added last."),
    valid_from: instant.nullable().default(null).describe('ISO 8601 with a zone.'),
    valid_to: instant.nullable().default(null).describe('The first time after its validity.'),
  })
  .refine((one) => startOf(one) < endOf(one), 'expected valid_from to be before valid_to');

type Validity = Pick<Sensor, 'valid_from' | 'valid_to'>;
const startOf = (one: Validity): number => one.valid_from ?? Number.NEGATIVE_INFINITY;
const endOf = (one: Validity): number => one.valid_to ?? Number.POSITIVE_INFINITY;

const sensors = z
  .array(sensor)
  .max(1000)
  .superRefine((all, context) => {
    const overlaps = (a: Sensor, b: Sensor): boolean =>
      a !== b && a.code === b.code && startOf(a) < endOf(b) && startOf(b) < endOf(a);
    const twice = all.find((one) => all.some((other) => overlaps(one, other)));
    if (twice) context.addIssue(`two entries for code ${twice.code} are valid at the same time`);
  });

const degrees = (limit: number): z.ZodNullable<z.ZodNumber> => {
  const error = `expected degrees from -${limit} to ${limit}`;
  return z.number({ error }).min(-limit, { error }).max(limit, { error }).nullable();
};

const byName = <Value extends z.ZodType>(
  value: Value,
): z.ZodRecord<z.ZodString, z.ZodNullable<Value>> =>
  z.record(z.string().regex(/^[a-z][\w.]{0,63}$/i), value.nullable());

/** What is left out stays as it is. In `settings`, `thresholds` and `secrets`, null removes a name. */
export const stationChange = z
  .strictObject({
    name: text,
    official_code: text,
    longitude: degrees(180),
    latitude: degrees(90),
    region: text,
    time_zone: text.refine(
      (zone) => zone === '' || timeZone(zone) !== undefined,
      'expected a zone such as Asia/Shanghai or +08:00',
    ),
    profile: text,
    report_interval_s: z
      .int({ error: 'expected a whole number of seconds' })
      .positive()
      .max(366 * 86_400)
      .nullable(),
    settings: byName(z.union([z.string().max(2000), z.number(), z.boolean()]).transform(String)),
    thresholds: byName(z.number({ error: 'expected a number' })),
    secrets: byName(z.string().max(2000)).describe('Such as `password`. They are never shown.'),
    sensors: sensors.describe('The whole sensor map.'),
  })
  .partial();

export type StationChange = z.output<typeof stationChange>;

export const stationView = z.object({
  network: z.string(),
  station: z.string(),
  name: z.string(),
  official_code: z.string(),
  longitude: z.number().nullable(),
  latitude: z.number().nullable(),
  region: z.string(),
  time_zone: z.string(),
  profile: z.string(),
  report_interval_s: z.number().nullable(),
  settings: z.record(z.string(), z.string()),
  thresholds: z.record(z.string(), z.number()),
  sensors: z.array(
    z.object({
      code: z.string(),
      quantity: z.string(),
      channel: z.string().nullable(),
      scale: z.number(),
      offset: z.number(),
      datum: z.number(),
      valid_from: z.string().nullable(),
      valid_to: z.string().nullable(),
    }),
  ),
  has_secrets: z.boolean(),
  updated_at: z.string(),
  updated_by: z.string(),
});

export type StationView = z.output<typeof stationView>;

export function viewOf({ secrets, sensors, updated_at, ...plain }: Station): StationView {
  const timeOf = (time: number | null): string | null => (time === null ? null : formatTime(time));
  return {
    ...plain,
    sensors: sensors.map((one) => ({
      ...one,
      valid_from: timeOf(one.valid_from),
      valid_to: timeOf(one.valid_to),
    })),
    has_secrets: secrets !== null,
    updated_at: formatTime(updated_at),
  };
}
