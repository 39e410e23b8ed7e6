// What the frame inspector may show of a message: the decoder's own fields, with no secret.
import type { ByteRange, RawMessage } from '@thalweg/schemas';
import { toHex } from './bytes/hex.ts';
import { decodeMessage, type ProfileOf } from './decode.ts';
import { explain, type Field, type Layer } from './explain.ts';
import type { Fault } from './fault.ts';
import type { Protocol, ReadingsEvent } from './protocol.ts';

/** So much of each layer is shown. A picture has far more, and nothing to name in it. */
export const INSPECTED_BYTES = 16 * 1024;

export interface InspectedLayer {
  size: number;
  /** The first `INSPECTED_BYTES`, with ** for each secret one. */
  hex: string;
  /** In order, with no byte left out: those that the decoder did not name have no name. */
  fields: Field[];
  failedAt: number | undefined;
}

export interface Inspection {
  /** The message, then what the decoder made from it by joining, deciphering or inflating. */
  layers: InspectedLayer[];
  /** There is none where the bytes are no frame. */
  event: ReadingsEvent | undefined;
  fault: Cause | undefined;
  /** Nobody can tell where a password lies in these bytes. */
  isDamaged: boolean;
}

type Cause = Pick<Fault, 'code' | 'reason'>;

export interface InspectionOptions {
  /** Why the edge refused the bytes, if it did. */
  refusal?: Cause;
  /** Whether to show bytes that are too damaged to mask. */
  showsDamaged?: boolean;
}

/** Decodes a message with the real decoder, and lays its bytes beside the fields that it names. */
export function inspect(
  protocol: Protocol,
  message: RawMessage,
  profileOf: ProfileOf,
  { refusal, showsDamaged = false }: InspectionOptions = {},
): Inspection {
  const { bytes, secrets } = message;
  if (refusal && secrets.some(({ length }) => length === bytes.length)) {
    const layer = { bytes, fields: [], failedAt: placeOf(refusal, bytes) };
    const layers = [shown(layer, showsDamaged ? [] : secrets)];
    return { layers, event: undefined, fault: refusal, isDamaged: true };
  }

  const { result, layers } = explain(bytes, () => decodeMessage(protocol, message, profileOf));
  const fault = refusal ?? result.fault;
  const [outer, ...inner] = layers as [Layer, ...Layer[]];

  // A decoder may try one reading, give it up, and succeed with another.
  if (!result.fault || refusal) for (const layer of layers) layer.failedAt = undefined;
  if (fault && layers.every(({ failedAt }) => failedAt === undefined)) {
    outer.failedAt = placeOf(fault, bytes);
  }

  return {
    layers: [
      shown(outer, secrets),
      ...inner.map((layer, at) =>
        shown(layer, doubtsIn(layer, inner.slice(at + 1), outer, secrets)),
      ),
    ],
    event: result.event,
    fault,
    isDamaged: false,
  };
}

/** The checks of a frame say where they failed in words only. */
function placeOf({ code, reason }: Cause, bytes: Buffer): number | undefined {
  const [, stated] = /at byte (\d+)/.exec(reason) ?? [];
  if (stated !== undefined) return Math.min(Number(stated), bytes.length);
  if (code.endsWith('.incomplete')) return bytes.length;
  return code.endsWith('.junk') ? 0 : undefined;
}

/** What to mask in an inner layer, where the ranges of the message cannot be followed. */
function doubtsIn(layer: Layer, deeper: Layer[], outer: Layer, secrets: ByteRange[]): ByteRange[] {
  const named = maskOf(outer.bytes.length, secretFields(outer));
  const isAccountedFor = secrets.every((range) => partOf(named, range).every(Boolean));
  const wrapsSecret = deeper.some((one) => secretFields(one).length > 0);
  if (!isAccountedFor || wrapsSecret) return [{ offset: 0, length: layer.bytes.length }];

  // The decoder may have stopped before it came to a secret.
  const mayHoldSecret = secrets.length > 0 || secretFields(layer).length > 0;
  return mayHoldSecret ? withoutHoles(layer).filter(({ name }) => name === '') : [];
}

function shown(layer: Layer, secrets: ByteRange[]): InspectedLayer {
  const { bytes, failedAt } = layer;
  const mask = maskOf(bytes.length, [...secrets, ...secretFields(layer)]);
  const hex = Array.from(mask.subarray(0, INSPECTED_BYTES), (isSecret, at) =>
    isSecret ? '**' : toHex(bytes, at, at + 1),
  );
  const fields = withoutHoles(layer)
    .filter(({ offset }) => offset < INSPECTED_BYTES)
    .map((field) =>
      partOf(mask, field).includes(1) ? { ...field, value: '', isSecret: true } : field,
    );
  return { size: bytes.length, hex: hex.join(''), fields, failedAt };
}

function withoutHoles({ bytes, fields }: Layer): Field[] {
  const all: Field[] = [];
  let covered = 0;
  const fillTo = (end: number): void => {
    if (end <= covered) return;
    all.push({ offset: covered, length: end - covered, name: '', value: '', isSecret: false });
  };

  for (const field of fields) {
    fillTo(field.offset);
    all.push(field);
    covered = Math.max(covered, field.offset + field.length);
  }
  fillTo(bytes.length);
  return all;
}

function secretFields({ fields }: Layer): Field[] {
  return fields.filter(({ isSecret }) => isSecret);
}

/** 1 for each byte that lies in any of the ranges. */
function maskOf(size: number, ranges: readonly ByteRange[]): Uint8Array {
  const mask = new Uint8Array(size);
  for (const range of ranges) partOf(mask, range).fill(1);
  return mask;
}

function partOf(mask: Uint8Array, { offset, length }: ByteRange): Uint8Array {
  return mask.subarray(offset, offset + length);
}
