import { z } from 'zod';

export const NOTICE = '<!-- Made by `npm run generate`. Do not edit. -->';

export const code = (text: unknown): string => `\`${text}\``;

export function table(headers: readonly string[], rows: readonly (readonly string[])[]): string {
  const line = (cells: readonly string[]): string =>
    `| ${cells.map((cell) => cell.replaceAll('|', '\\|').replace(/\s*\n\s*/g, ' ')).join(' | ')} |`;
  return [headers, headers.map(() => '---'), ...rows].map(line).join('\n');
}

export function page(title: string, ...parts: string[]): string {
  return `${[NOTICE, `# ${title}`, ...parts].join('\n\n')}\n`;
}

/** A schema and all that it wraps, from the outside in. */
function layersOf(schema: z.ZodType): z.ZodType[] {
  const { innerType } = schema.def as { innerType?: z.ZodType };
  const inner =
    schema instanceof z.ZodPipe
      ? schema.in instanceof z.ZodTransform
        ? schema.out
        : schema.in
      : innerType;
  return [schema, ...(inner ? layersOf(inner as z.ZodType) : [])];
}

const MAX_CHOICES = 12;

/** A row of name, default and meaning for each field, with nested ones under dotted names. */
export function fieldRows(schema: z.ZodType, prefix = ''): string[][] {
  const core = layersOf(schema).at(-1);
  if (core instanceof z.ZodRecord) return fieldRows(core.valueType as z.ZodType, `${prefix}NAME.`);
  if (!(core instanceof z.ZodObject)) return [];

  return Object.entries<z.ZodType>(core.shape).flatMap(([name, field]) => {
    const nested = fieldRows(field, `${prefix}${name}.`);
    return nested.length > 0 ? nested : [[code(prefix + name), defaultOf(field), meaningOf(field)]];
  });
}

function defaultOf(field: z.ZodType): string {
  const values = layersOf(field).map(({ def }) => (def as { defaultValue?: unknown }).defaultValue);
  const value = values.find((one) => one !== undefined);
  if (value === undefined) return field.safeParse(undefined).success ? '' : 'required';

  const text = typeof value === 'object' ? JSON.stringify(value) : String(value);
  return ['', '[]', '{}', 'null'].includes(text) ? '' : code(text);
}

function meaningOf(field: z.ZodType): string {
  const layers = layersOf(field);
  const core = layers.at(-1);
  const choices =
    core instanceof z.ZodEnum && core.options.length <= MAX_CHOICES ? core.options : [];
  const description = layers.find((layer) => layer.description)?.description ?? '';
  return `${description} ${choices.length > 1 ? `One of ${choices.map(code).join(', ')}.` : ''}`.trim();
}
