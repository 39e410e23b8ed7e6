/** A named run of bytes, as the frame inspector shows it. */
export interface Field {
  offset: number;
  length: number;
  name: string;
  /** What the decoder made of the bytes. */
  value: string;
  /** Whoever shows the bytes must mask them. A secret's `value` is empty. */
  isSecret: boolean;
}

/** The message itself, or bytes that the decoder made from it by joining, deciphering or inflating. */
export interface Layer {
  bytes: Buffer;
  fields: Field[];
  /** Where the decoder gave up, if it was in this layer. */
  failedAt: number | undefined;
}

/** Set only inside `explain`, which is synchronous. At other times naming a field costs one test. */
let layers: Layer[] | undefined;

/** Guards work that only the inspector needs, such as building a field's name. */
export function isExplaining(): boolean {
  return layers !== undefined;
}

/** Runs a real decoder, and collects the fields that it names. The message is the first layer. */
export function explain<Result>(
  message: Buffer,
  decode: () => Result,
): { result: Result; layers: Layer[] } {
  const found: Layer[] = [{ bytes: message, fields: [], failedAt: undefined }];
  layers = found;
  try {
    const result = decode();
    for (const { fields } of found) fields.sort((a, b) => a.offset - b.offset);
    return { result, layers: found };
  } finally {
    layers = undefined;
  }
}

export const SECRET = Symbol('secret');

/** Names `bytes[start, end)`. Give `SECRET` as the value of a password or key. */
export function nameField(
  bytes: Buffer,
  start: number,
  end: number,
  name: string,
  value: unknown,
): void {
  if (layers === undefined || end <= start) return;

  const { layer, shift } = locate(layers, bytes);
  const isSecret = value === SECRET;
  const field = { offset: shift + start, length: end - start, name, isSecret };
  // A decoder may read a header twice.
  layer.fields = layer.fields.filter(({ offset }) => offset !== field.offset);
  layer.fields.push({ ...field, value: isSecret ? '' : describe(value) });
}

export function markFailure(bytes: Buffer, position: number): void {
  if (layers === undefined) return;
  const { layer, shift } = locate(layers, bytes);
  layer.failedAt = shift + position;
}

/** A view into a known layer belongs to it. Any other bytes start a layer of their own. */
function locate(known: Layer[], bytes: Buffer): { layer: Layer; shift: number } {
  for (const layer of known) {
    const shift = bytes.byteOffset - layer.bytes.byteOffset;
    const isInside = shift >= 0 && shift + bytes.length <= layer.bytes.length;
    if (bytes.buffer === layer.bytes.buffer && isInside) return { layer, shift };
  }
  const layer: Layer = { bytes, fields: [], failedAt: undefined };
  known.push(layer);
  return { layer, shift: 0 };
}

function describe(value: unknown): string {
  if (value instanceof Uint8Array) return `${value.length} bytes`;
  if (value === undefined) return '';
  if (typeof value !== 'object') return String(value);
  return JSON.stringify(value, (_, part) => (typeof part === 'bigint' ? String(part) : part));
}
