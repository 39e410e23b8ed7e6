// From the JSON Schema of a command's arguments to the fields of a form, and back.
import type { Options } from '../parts/form.tsx';
import { t } from '../preferences.ts';
import type { Schema } from '../shapes.ts';

interface Control {
  hint: string;
  placeholder: string;
  type?: 'password' | 'number' | 'date' | 'datetime-local';
  options?: Options;
  min?: number;
  max?: number;
}

const has = ({ type }: Schema, name: string): boolean => [type].flat().includes(name);
/** A decimal that may be text, such as money, stays text, so that no digit is lost. */
const isNumber = ({ type }: Schema): boolean => type === 'number' || type === 'integer';

export function controlOf(schema: Schema): Control {
  const { description = '', items, minimum: min, maximum: max } = schema;
  const usual = schema.default === undefined ? '' : [schema.default].flat().join(', ');
  const control = { hint: description, placeholder: usual };
  const unset = ['', usual && `${t('Default', '默认')}: ${usual}`] as const;

  if (schema.secret) return { ...control, type: 'password' };
  if (schema.enum) {
    return {
      ...control,
      options: [unset, ...schema.enum.map((one) => [`${one}`, `${one}`] as const)],
    };
  }
  if (has(schema, 'boolean')) {
    return { ...control, options: [unset, ['true', t('Yes', '是')], ['false', t('No', '否')]] };
  }
  if (has(schema, 'array')) {
    const allowed = items?.enum ?? (items && has(items, 'boolean') ? ['true', 'false'] : []);
    const hint = [
      description,
      t('With commas between them.', '多个值以逗号分隔。'),
      allowed.join(', '),
    ];
    return { ...control, hint: hint.join(' ').trim() };
  }
  if (schema.format === 'date') return { ...control, type: 'date' };
  if (schema.format === 'date-time') return { ...control, type: 'datetime-local' };
  return isNumber(schema) ? { ...control, type: 'number', min, max } : control;
}

/** Text that is no value of its type stays text, for the API to refuse. */
function parsed(schema: Schema, text: string): unknown {
  if (has(schema, 'array')) {
    return text.split(/[,，]/).map((item) => parsed(schema.items ?? {}, item.trim()));
  }
  if (has(schema, 'boolean') && /^(true|false)$/.test(text)) return text === 'true';
  if (schema.format === 'date-time') return new Date(text).toISOString();
  return isNumber(schema) && text !== '' && Number.isFinite(Number(text)) ? Number(text) : text;
}

/** A field that is left empty is not sent, so that its default applies. */
export function argumentsOf(
  { properties = {} }: Schema,
  typed: Record<string, string>,
): Record<string, unknown> {
  return Object.fromEntries(
    Object.entries(properties).flatMap(([name, schema]) =>
      typed[name] ? [[name, parsed(schema, typed[name])]] : [],
    ),
  );
}
