import { Fault, fromHex } from '@thalweg/protocols';
import type { HttpOptions } from './index.ts';

type Wrapping = Pick<HttpOptions, 'field' | 'encoding'>;

const BASE64 = /^[\w+/-]*={0,2}$/;

/** The station's own bytes, out of what a gateway has put around them. */
export function unwrap(body: Buffer, query: URLSearchParams, wrapping: Wrapping): Buffer | Fault {
  const { field, encoding } = wrapping;
  if (field === undefined && encoding === 'raw') return body;

  const text = field === undefined ? body.toString() : (fieldIn(body, field) ?? query.get(field));
  if (text === null) {
    return new Fault('edge.gateway', `expected text in the field ${field}, found none`);
  }
  if (encoding === 'raw') return Buffer.from(text);

  const bytes = encoding === 'hex' ? fromHex(text.replace(/\s/g, '')) : fromBase64(text);
  return (
    bytes ?? new Fault('edge.gateway', `expected the message in ${encoding}, found other text`)
  );
}

export function wrap(bytes: Buffer, encoding: Wrapping['encoding']): Buffer {
  if (encoding === 'raw') return bytes;
  return Buffer.from(
    encoding === 'hex' ? bytes.toString('hex').toUpperCase() : bytes.toString('base64'),
  );
}

/** Gateways often state the wrong media type, so the body itself says whether it is JSON. */
function fieldIn(body: Buffer, field: string): string | null {
  const text = body.toString().trimStart();
  if (!text.startsWith('{')) return new URLSearchParams(text).get(field);

  try {
    const value = field.split('.').reduce((parent, name) => parent?.[name], JSON.parse(text));
    return typeof value === 'string' ? value : null;
  } catch {
    return null;
  }
}

/** A `+` that a gateway has not escaped in a form arrives as a space. */
function fromBase64(text: string): Buffer | undefined {
  const digits = text.replace(/[\r\n]/g, '').replaceAll(' ', '+');
  return BASE64.test(digits) ? Buffer.from(digits, 'base64') : undefined;
}
