import { parseTime } from '@thalweg/schemas';
import { z } from 'zod';

/** A number, or text that is one. Unlike `z.coerce`, it does not read '' or null as 0. */
export function numeric(schema: z.ZodNumber = z.number()): z.ZodPreprocess<z.ZodNumber> {
  const fromText = (value: unknown): unknown =>
    typeof value === 'string' && /^[+-]?\d+(\.\d+)?$/.test(value.trim()) ? Number(value) : value;
  return z.preprocess(fromText, schema);
}

/** ISO 8601 with its zone, read as microseconds. */
export const instant = z
  .string()
  .meta({ format: 'date-time' })
  .transform((text, context) => {
    const time = parseTime(text);
    if (time !== undefined) return time;
    context.addIssue('expected a time with its zone, such as 2026-07-01T08:00+08:00');
    return z.NEVER;
  });
