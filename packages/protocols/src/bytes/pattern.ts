import { z } from 'zod';

/** Bytes to match, where null stands for any byte. */
export type BytePattern = (number | null)[];

/** A setting that gives a pattern as `hex:FE??` or `text:REG??????`. */
export const bytePattern = z
  .string()
  .regex(/^(hex:([0-9a-fA-F]{2}|\?\?)+|text:[ -~\r\n]+)$/, 'expected hex:FE?? or text:REG????')
  .transform((text): BytePattern => {
    if (text.startsWith('text:')) {
      return [...text.slice(5)].map((letter) => (letter === '?' ? null : letter.charCodeAt(0)));
    }
    const pairs = text.slice(4).match(/../g) ?? [];
    return pairs.map((pair) => (pair === '??' ? null : Number.parseInt(pair, 16)));
  });

/** Whether the bytes are nothing but these patterns, one after another. */
export function consistsOf(bytes: Uint8Array, patterns: readonly BytePattern[]): boolean {
  const boundaries = new Set([0]);
  for (const at of boundaries) {
    for (const pattern of patterns) {
      const matches =
        at + pattern.length <= bytes.length &&
        pattern.every((byte, index) => byte === null || byte === bytes[at + index]);
      if (matches) boundaries.add(at + pattern.length);
    }
  }
  return boundaries.has(bytes.length);
}
