// The output of `thalweg decode --explain`: what the console's frame inspector shows, as text.
import type { Field, InspectedLayer, Inspection } from '@thalweg/protocols';
import type { RawMessage } from '@thalweg/schemas';
import { counted, printable } from './output.ts';

const BYTES_PER_LINE = 12;
/** Of one field, unless it is where the frame fails. */
const MAX_LINES = 8;
const MAX_VALUE_LENGTH = 200;
const OFFSET_WIDTH = 6;
const BYTES_WIDTH = 3 * BYTES_PER_LINE;

export function explanationOf(
  { layers, fault }: Inspection,
  message: RawMessage,
  place: string,
): string {
  const sender = message.station && `, from ${printable(message.station)}`;
  const cause = fault ? `${fault.code}: ${printable(fault.reason)}` : '';

  const lines = layers.flatMap((layer, depth) => [
    depth === 0
      ? `${place}: ${counted(layer.size, 'byte')}${sender}`
      : `  inside it: ${counted(layer.size, 'byte')}`,
    ...layerLines(layer, cause),
  ]);
  const isMarked = lines.some((line) => line.endsWith(`^^ ${cause}`));
  if (fault && !isMarked) lines.push(`  ${cause}`);
  return `${lines.join('\n')}\n\n`;
}

function layerLines(layer: InspectedLayer, cause: string): string[] {
  const nameWidth = Math.max(...layer.fields.map(({ name }) => name.length));
  const lines = layer.fields.flatMap((field) => fieldLines(layer, field, nameWidth, cause));
  // A frame that is cut short fails at the byte that is not there.
  if (layer.failedAt === layer.size) lines.push(bytesLine(layer.size, '..'), pointer(0, cause));
  return lines;
}

function fieldLines(
  layer: InspectedLayer,
  field: Field,
  nameWidth: number,
  cause: string,
): string[] {
  const { hex, failedAt = -1 } = layer;
  const fieldEnd = field.offset + field.length;
  const hasFailure = failedAt >= field.offset && failedAt < fieldEnd;
  const wantedEnd = hasFailure ? fieldEnd : field.offset + MAX_LINES * BYTES_PER_LINE;
  const end = Math.min(fieldEnd, wantedEnd, hex.length / 2);

  const value = field.isSecret ? '(secret)' : printable(field.value.slice(0, MAX_VALUE_LENGTH));
  const meaning = `${printable(field.name).padEnd(nameWidth)}  ${value}`;

  const lines: string[] = [];
  for (let at = field.offset; at < end; at += BYTES_PER_LINE) {
    const lineEnd = Math.min(at + BYTES_PER_LINE, end);
    const bytes = hex.slice(2 * at, 2 * lineEnd).replace(/../g, '$& ');
    lines.push(bytesLine(at, bytes, at === field.offset ? meaning : ''));
    if (failedAt >= at && failedAt < lineEnd) lines.push(pointer(failedAt - at, cause));
  }
  if (end < fieldEnd) lines.push(bytesLine(end, `and ${counted(fieldEnd - end, 'more byte')}`));
  return lines;
}

function bytesLine(offset: number, bytes: string, meaning = ''): string {
  return `${String(offset).padStart(OFFSET_WIDTH)}  ${bytes.padEnd(BYTES_WIDTH)} ${meaning}`.trimEnd();
}

function pointer(column: number, cause: string): string {
  return `${' '.repeat(OFFSET_WIDTH + 2 + 3 * column)}^^ ${cause}`;
}
