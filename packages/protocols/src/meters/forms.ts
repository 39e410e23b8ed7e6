import { formatTime, type Micros } from '@thalweg/schemas';
import { z } from 'zod';
import { instant, numeric } from '../arguments.ts';
import { decimalArgument, scaled } from './decimal.ts';
import type { MeterReader, MeterWriter } from './wire.ts';

/** How a meter writes its times. `read` gives NaN for what is no time. */
export interface Clock {
  read(reader: MeterReader): Micros;
  write(writer: MeterWriter, time: Micros): void;
}

/** How a parameter looks in a command's arguments, on the wire, and in an event. */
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
  description: string;
  isSecret?: boolean;
}

export function whole(size: number, min = 0, max = 2 ** (8 * size) - 1): Form<number> {
  return {
    schema: numeric(z.int().min(min).max(max)),
    read: (reader) => reader.uint(size),
    write: (writer, value) => writer.uint(size, value),
  };
}

export function fixedPoint(size: number, decimals: number): Form<number> {
  return {
    schema: decimalArgument(decimals, 2 ** (8 * size) - 1),
    read: (reader) => scaled(reader.uint(size), decimals),
    write: (writer, units) => writer.uint(size, units),
  };
}

/** One byte, whose values from 0 have these names. */
export function choice(...names: string[]): Form<string> {
  return {
    schema: z.enum(names),
    read(reader) {
      const code = reader.u8();
      return names[code] ?? code;
    },
    write: (writer, name) => writer.u8(names.indexOf(name)),
  };
}

export function asciiText(maxLength: number): z.ZodString {
  return z
    .string()
    .max(maxLength)
    .regex(/^[ -~]*$/, 'expected ASCII');
}

/** ASCII, filled up with zero bytes. */
export function paddedText(size: number, schema = asciiText(size)): Form<string> {
  return {
    schema,
    read: (reader) => reader.text(size),
    write: (writer, text) => writer.text(size, text),
  };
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
  const fields = parameters.map(({ name, form, description, isSecret }) => {
    const field = form.schema.optional().describe(description);
    return [name, isSecret ? field.meta({ secret: true, description }) : field] as const;
  });
  return z
    .strictObject(Object.fromEntries(fields))
    .refine((given) => Object.keys(given).length > 0, 'expected at least one parameter');
}
