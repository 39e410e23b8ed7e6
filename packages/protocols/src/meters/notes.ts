import type { z } from 'zod';

/** A note that holds JSON. Undefined if there is none, or if it is of another shape or version. */
export function parseNote<Note>(
  text: string | undefined,
  shape: z.ZodType<Note>,
): Note | undefined {
  if (text === undefined) return undefined;
  try {
    return shape.safeParse(JSON.parse(text)).data;
  } catch {
    return undefined;
  }
}
