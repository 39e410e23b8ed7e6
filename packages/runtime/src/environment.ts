import { z } from 'zod';

export const PREFIX = 'THALWEG_';

/** `schemaRegistry` and `river-east` become SCHEMA_REGISTRY and RIVER_EAST. */
export function snakeCase(key: string): string {
  return key
    .replace(/([a-z0-9])([A-Z])/g, '$1_$2')
    .replace(/[^\p{L}\p{N}]/gu, '_')
    .toUpperCase();
}

function camelCase(words: string): string {
  return words.toLowerCase().replace(/_(.)/g, (_, letter: string) => letter.toUpperCase());
}

/** The object or record inside defaults, options and transforms. */
export function innerSchema(schema: z.core.$ZodType): z.core.$ZodType {
  if (schema instanceof z.ZodPipe) {
    return innerSchema(schema.in instanceof z.ZodTransform ? schema.out : schema.in);
  }
  const { innerType } = schema._zod.def as { innerType?: z.core.$ZodType };
  return innerType ? innerSchema(innerType) : schema;
}

/**
 * The setting that a variable's name, less its prefix, stands for. `given` is what is configured
 * so far: its keys decide where a listener's name ends.
 */
export function pathOf(name: string, outer: z.core.$ZodType, given: unknown): string[] | undefined {
  const schema = innerSchema(outer);
  const values = (given ?? {}) as Record<string, unknown>;
  let keys: [string, z.core.$ZodType][] = [];

  if (schema instanceof z.ZodObject) {
    keys = Object.entries(schema.shape);
  } else if (schema instanceof z.ZodRecord) {
    const { valueType } = schema;
    if (!(innerSchema(valueType) instanceof z.ZodObject)) return [camelCase(name)];

    const words = name.toLowerCase().split('_');
    const guesses = words.map((_, index) => words.slice(0, index + 1).join('-'));
    keys = [...Object.keys(values), ...guesses].map((key) => [key, valueType]);
  }

  for (const [key, child] of keys) {
    const head = snakeCase(key);
    if (name === head && !(innerSchema(child) instanceof z.ZodObject)) return [key];

    const rest = name.startsWith(`${head}_`) && name.slice(head.length + 1);
    const path = rest ? pathOf(rest, child, values[key]) : undefined;
    if (path) return [key, ...path];
  }
  return undefined;
}
