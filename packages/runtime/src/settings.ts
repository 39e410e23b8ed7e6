// The building blocks of configuration. A variable's value is text, so each of these takes text.
import { readFileSync } from 'node:fs';
import { createSecureContext } from 'node:tls';
import { z } from 'zod';
import { messageOf, UsageError } from './errors.ts';

export function whole(min: number, max = Number.MAX_SAFE_INTEGER): z.ZodType<number> {
  const range = max === Number.MAX_SAFE_INTEGER ? `of at least ${min}` : `from ${min} to ${max}`;
  const error = `expected a whole number ${range}`;
  return z.preprocess(
    (value) => (typeof value === 'string' && /^\s*-?\d+\s*$/.test(value) ? Number(value) : value),
    z.int({ error }).min(min, { error }).max(max, { error }),
  );
}

/** 0 takes any free port. */
export const port = whole(0, 65_535);

export const yesOrNo = z.union([z.boolean(), z.stringbool()], { error: 'expected true or false' });

export const secret = z.string().meta({ secret: true });

/** A YAML list, or text with commas. */
export function list<Item extends z.ZodType>(item: Item): z.ZodType<z.output<Item>[]> {
  const split = (value: unknown): unknown =>
    typeof value === 'string' ? value.split(/[\s,]+/).filter(Boolean) : value;
  return z.preprocess(split, z.array(item));
}

export const tlsFiles = z.strictObject({
  certFile: z.string().describe('The certificate and its chain, in PEM.'),
  keyFile: z.string().describe('Its private key, in PEM.'),
});

/** What `tls.createServer` and its relatives take. */
export function tlsOptions(files: z.output<typeof tlsFiles>): { cert: Buffer; key: Buffer } {
  try {
    const options = { cert: readFileSync(files.certFile), key: readFileSync(files.keyFile) };
    createSecureContext(options);
    return options;
  } catch (error) {
    throw new UsageError(`cannot use the certificate ${files.certFile}: ${messageOf(error)}`);
  }
}

/** Whether a schema, or any part of it, is marked with `.meta({ secret: true })`. */
export function isSecret(schema: z.core.$ZodType | undefined): boolean {
  if (!schema) return false;
  if (z.globalRegistry.get(schema)?.secret) return true;

  const {
    shape = {},
    options = [],
    ...rest
  } = schema._zod.def as { shape?: object; options?: object[] };
  const parts = [...Object.values(rest), ...Object.values(shape), ...options];
  return parts.some((part) => part instanceof z.ZodType && isSecret(part));
}
