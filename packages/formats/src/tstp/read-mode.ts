import { Cursor } from './cursor.ts';
import { type Point, type Points, point, type Shape, type Span, valueBetween } from './points.ts';

/**
 * Clause 4.12: what is read at an edge of the focus on which no point lies. A point on the
 * traverse, nothing, or the next point outside.
 */
export const READ_MODES = ['INTERPOLIERT', 'INNEN', 'AUSSEN'] as const;
export type ReadMode = (typeof READ_MODES)[number];

/** `points` must reach to the first point beyond each edge, where there is one. */
export async function* inFocus(
  points: Points,
  shape: Shape,
  focus: Span,
  mode: ReadMode,
): AsyncGenerator<Point[]> {
  const cursor = new Cursor(points);

  const edgeAt = async (time: number, side: 'start' | 'end'): Promise<Point[]> => {
    const before = cursor.previous;
    const after = await cursor.peek();
    if (mode === 'INNEN' || before?.time === time || after?.time === time) return [];
    if (mode === 'AUSSEN') {
      const outside = side === 'start' ? before : after;
      return outside ? [outside] : [];
    }

    // A sum is not split: whoever adds up two adjoining foci must count it once.
    const isConnected = shape === 'continuous' || shape === 'interval';
    const isRepeat = side === 'end' && focus.from === focus.to;
    if (!isConnected || isRepeat || !before || !after) return [];
    return [point(time, valueBetween(shape, before, after, time))];
  };

  try {
    await cursor.skipTo(focus.from - 1);
    yield await edgeAt(focus.from, 'start');
    yield* cursor.upTo(focus.to);
    yield await edgeAt(focus.to, 'end');
  } finally {
    await cursor.close();
  }
}
