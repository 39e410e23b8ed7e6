import { formatTime, type Micros } from '@thalweg/schemas';
import { z } from 'zod';
import { instant } from '../arguments.ts';
import type { MeterReader, MeterWriter } from './wire.ts';

/** How a meter writes its times. `read` gives NaN for what is no time. */
export interface Clock {
  read(reader: MeterReader): Micros;
  write(writer: MeterWriter, time: Micros): void;
}

/** As the `Form` of `layout.ts`, for parameters that may be times, or of any length. */
export interface Form<Value = unknown> {
  schema: z.ZodType<Value>;
  read(reader: MeterReader, clock: Clock): unknown;
  write(writer: MeterWriter, value: Value, clock: Clock): void;
}

/** A row of a standard's table of parameters. */
export interface Parameter {
  id: number;
  name: string;
  form: Form;
  isSecret?: boolean;
}

/** A form of `layout.ts` has its description already. */
export function row(id: number, name: string, form: Form, description?: string): Parameter {
  const schema = description === undefined ? form.schema : form.schema.describe(description);
  return { id, name, form: { ...form, schema } };
}

export function asciiText(maxLength: number): z.ZodString {
  return z
    .string()
    .max(maxLength)
    .regex(/^[ -~]*$/, 'expected ASCII');
}

export const time: Form<Micros> = {
  schema: instant.refine(
    (given) => /^20\d\d/.test(formatTime(given)),
    'expected a year from 2000 to 2099',
  ),
  read(reader, clock) {
    const found = clock.read(reader);
    return Number.isNaN(found) ? null : formatTime(found);
  },
  write: (writer, value, clock) => clock.write(writer, value),
};

/** The arguments of a command that sets one or more of these parameters. */
export function someOf(parameters: readonly Parameter[]): z.ZodObject {
  const fields = parameters.map(({ name, form, isSecret }) => {
    const { description = '' } = form.schema;
    const field = form.schema.optional().describe(description);
    return [name, isSecret ? field.meta({ secret: true, description }) : field] as const;
  });
  return z
    .strictObject(Object.fromEntries(fields))
    .refine((given) => Object.keys(given).length > 0, 'expected at least one parameter');
}
