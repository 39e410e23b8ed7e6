import { chineseText } from '../bytes/text.ts';
import { Fault } from '../fault.ts';

export type JsonObject = Record<string, unknown>;

/** A data point nests five deep. The limit keeps a hostile one from exhausting the stack. */
const MAX_DEPTH = 16;

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const OPENING = [0x7b, 0x5b];
const CLOSING = [0x7d, 0x5d];
export const WHITE_SPACE = [0x20, 0x09, 0x0a, 0x0d];

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Where the JSON object at `start` ends: `open` if the bytes end first, `none` if it is none. */
export function endOfObject(bytes: Buffer, start: number): number | 'open' | 'none' {
  let depth = 0;
  let isInString = false;

  for (let at = start; at < bytes.length; at++) {
    const byte = bytes[at] as number;
    if (byte < 0x20 && !WHITE_SPACE.includes(byte)) return 'none';

    if (byte === QUOTE) isInString = !isInString;
    else if (isInString) at += byte === BACKSLASH ? 1 : 0;
    else if (OPENING.includes(byte) && ++depth > MAX_DEPTH) return 'none';
    else if (CLOSING.includes(byte) && --depth === 0) return at + 1;
  }
  return 'open';
}

/** The object in the bytes. Its fault quotes nothing of them, for they may hold a key. */
export function readObject(bytes: Buffer, what: string): JsonObject {
  try {
    const value = typeof endOfObject(bytes, 0) === 'number' && JSON.parse(chineseText(bytes));
    if (isObject(value)) return value;
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
  }
  throw new Fault(
    'geohazard.json',
    `expected ${what} as a JSON object, found ${bytes.length} bytes that are not one`,
  );
}

/** A device's own words, short enough for a fault's reason. */
export function quoted(value: unknown): string {
  const text = JSON.stringify(value) ?? 'nothing';
  return text.length > 48 ? `${text.slice(0, 48)}...` : text;
}
