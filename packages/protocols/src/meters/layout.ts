import { z } from 'zod';
import { numeric } from '../arguments.ts';
import { hexOf } from '../bytes/hex.ts';
import { SECRET } from '../explain.ts';
import { listOf } from '../settings.ts';
import { decimalArgument, scaled } from './decimal.ts';
import { asciiText } from './forms.ts';
import type { MeterReader, MeterWriter } from './wire.ts';

/** One field of a parameter: what a person may give for it, and how it travels either way. */
export interface Form<Reader = MeterReader, Writer = MeterWriter> {
  size: number;
  schema: z.ZodType;
  read: (reader: Reader) => unknown;
  /** Takes what the schema gave. */
  write: (writer: Writer, value: unknown) => void;
}

/** The rows of a standard's table, in their order on the wire. */
export type Layout<Reader = MeterReader, Writer = MeterWriter> = Readonly<
  Record<string, Form<Reader, Writer>>
>;

export function form<Value, Reader = MeterReader, Writer = MeterWriter>(
  size: number,
  schema: z.ZodType<Value>,
  read: (reader: Reader) => unknown,
  write: (writer: Writer, value: Value) => unknown,
): Form<Reader, Writer> {
  return { size, schema, read, write: (writer, value) => write(writer, value as Value) };
}

export function sizeOf<Reader, Writer>(layout: Layout<Reader, Writer>): number {
  return Object.values(layout).reduce((sum, { size }) => sum + size, 0);
}

/** The arguments of the command that writes the layout. */
export function schemaOf<Reader, Writer>(layout: Layout<Reader, Writer>): z.ZodObject {
  const fields = Object.entries(layout).map(([name, { schema }]) => [name, schema]);
  return z.strictObject(Object.fromEntries(fields));
}

/** The values by name. Secret ones are left out. */
export function readLayout<Reader extends MeterReader, Writer>(
  reader: Reader,
  layout: Layout<Reader, Writer>,
): Record<string, unknown> {
  const values: Record<string, unknown> = {};
  for (const [name, { read }] of Object.entries(layout)) {
    const value = reader.named(name, read(reader));
    if (value !== SECRET) values[name] = value;
  }
  return values;
}

export function writeLayout<Reader, Writer>(
  writer: Writer,
  layout: Layout<Reader, Writer>,
  values: Record<string, unknown>,
): Writer {
  for (const [name, { write }] of Object.entries(layout)) write(writer, values[name]);
  return writer;
}

/** An unsigned binary number. */
export function whole(size: number, description: string, min = 0, max = 256 ** size - 1): Form {
  return form(
    size,
    numeric(z.int().min(min).max(max)).describe(description),
    (reader) => reader.uint(size),
    (writer, value) => writer.uint(size, value),
  );
}

/** An unsigned binary number of tenths, hundredths or the like. */
export function fixed(size: number, decimals: number, description: string): Form {
  return form(
    size,
    decimalArgument(decimals, 256 ** size - 1).describe(description),
    (reader) => scaled(reader.uint(size), decimals),
    (writer, units) => writer.uint(size, units),
  );
}

/** As `fixed`, in two's complement. */
export function signedFixed(size: number, decimals: number, description: string): Form {
  const half = 256 ** size / 2;
  return form(
    size,
    decimalArgument(decimals, half - 1, -half).describe(description),
    (reader) => scaled(reader.int(size), decimals),
    (writer, units) => writer.int(size, units),
  );
}

/** One byte that stands for a name. A byte that has no name is read as its number. */
export function choice(names: Readonly<Record<number, string>>, description: string): Form {
  const codes = new Map(Object.entries(names).map(([code, name]) => [name, Number(code)]));
  return form(
    1,
    z.enum([...codes.keys()]).describe(description),
    (reader) => {
      const code = reader.u8();
      return names[code] ?? code;
    },
    (writer, name) => writer.u8(codes.get(name) as number),
  );
}

/** The names of the bits that are set. One that has no name is called by its number. */
export function bitNames(word: number, names: Readonly<Record<number, string>>): string[] {
  const found: string[] = [];
  for (let bit = 0; word >= 2 ** bit; bit++) {
    if ((word >>> bit) & 1) found.push(names[bit] ?? `bit_${bit}`);
  }
  return found;
}

/** A word, as the list of its bits that are set. */
export function bitSet(
  size: number,
  names: Readonly<Record<number, string>>,
  description: string,
): Form {
  const wordOf = (chosen: string[]): number =>
    Object.entries(names)
      .filter(([, name]) => chosen.includes(name))
      .reduce((word, [bit]) => word + 2 ** Number(bit), 0);

  return form(
    size,
    listOf(z.enum(Object.values(names))).describe(description),
    (reader) => bitNames(reader.uint(size), names),
    (writer, chosen) => writer.uint(size, wordOf(chosen)),
  );
}

/** A binary number that people write in hex. */
export function hexNumber(size: number, description: string): Form {
  const digits = new RegExp(`^[0-9a-fA-F]{1,${2 * size}}$`);
  return form(
    size,
    z
      .string()
      .regex(digits, `expected up to ${2 * size} hex digits`)
      .describe(description),
    (reader) => hexOf(reader.uint(size), 2 * size),
    (writer, text) => writer.uint(size, Number.parseInt(text, 16)),
  );
}

/** ASCII, filled up with zero bytes. */
export function ascii(size: number, description: string): Form {
  return form(
    size,
    asciiText(size).describe(description),
    (reader) => reader.text(size),
    (writer, text) => writer.text(size, text),
  );
}

/** A field that can be written, but is never shown. */
export function secret<Reader extends MeterReader, Writer>(
  open: Form<Reader, Writer>,
): Form<Reader, Writer> {
  return {
    ...open,
    schema: open.schema.meta({ secret: true, description: open.schema.description }),
    read: (reader) => {
      reader.skip(open.size);
      return SECRET;
    },
  };
}
