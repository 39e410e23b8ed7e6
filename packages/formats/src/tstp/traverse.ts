import { MILLISECOND, type Micros } from '@thalweg/schemas';
import { Cursor } from './cursor.ts';
import type { Piece } from './layers.ts';
import {
  hasSteps,
  type Point,
  type Points,
  point,
  type Shape,
  type Span,
  valueBetween,
  valueOfPart,
} from './points.ts';
import { TICK } from './time.ts';

/**
 * Joins pieces into one series, by the rules of clause 4.4. They are applied on reading, so an
 * edit changes nothing beneath it, and its margins follow readings that arrive later.
 */
export async function* traverse<Source>(
  shape: Shape,
  pieces: Piece<Source>[],
  beneath: Points,
  pointsOf: (source: Source) => Promise<Point[]>,
): AsyncGenerator<Point[]> {
  const station = new Cursor(beneath);
  try {
    for (const piece of pieces) {
      const cursor = piece.source ? new Cursor([await pointsOf(piece.source)]) : station;
      await cursor.skipTo(piece.from - 1);

      if (shape === 'continuous') yield* cutLine(cursor, piece);
      else if (hasSteps(shape)) yield* cutSteps(shape, cursor, piece);
      else yield* cursor.upTo(piece.to);
    }
  } finally {
    await station.close();
  }
}

/** Where two pieces meet. One of them ends on that time, the other a microsecond short of it. */
function conjunctionAt(end: Micros): Micros {
  return Math.round(end / MILLISECOND) * MILLISECOND;
}

/** A line that is cut between two points keeps its value at the cut, 5 seconds away from it. */
async function* cutLine(cursor: Cursor, piece: Span): AsyncGenerator<Point[]> {
  let lastTime = piece.from - 1;

  const marginAt = async (end: Micros, skip: Micros): Promise<Point[]> => {
    const before = cursor.previous;
    const after = await cursor.peek();
    const conjunction = conjunctionAt(end);
    const time = conjunction === end ? end : conjunction + skip;

    const meetsPoint = before?.time === conjunction || after?.time === conjunction;
    const hasRoom = time > lastTime && time <= piece.to && time < (after?.time ?? Infinity);
    // Before its first point and after its last, a series needs no point to be a gap.
    const isOutside = (piece.from === -Infinity && !before) || (piece.to === Infinity && !after);
    if (!Number.isFinite(end) || meetsPoint || !hasRoom || isOutside) return [];

    lastTime = time;
    return [point(time, valueBetween('continuous', before, after, conjunction))];
  };

  yield await marginAt(piece.from, TICK);
  yield* cursor.upTo(piece.to);
  lastTime = Math.max(lastTime, cursor.previous?.time ?? lastTime);
  yield await marginAt(piece.to, -TICK);
}

/** A step that is cut ends at the cut, with the first value that lay to the right of it. */
async function* cutSteps(shape: Shape, cursor: Cursor, piece: Span): AsyncGenerator<Point[]> {
  const start = conjunctionAt(piece.from);
  const before = cursor.previous;
  const first = await cursor.peek();

  if (first && first.time <= piece.to && before && before.time < start) {
    await cursor.skipTo(first.time);
    yield [{ ...first, value: valueOfPart(shape, before, first, first.time - start) }];
  }
  yield* cursor.upTo(piece.to);

  const last = cursor.previous;
  if (piece.to !== Infinity && last?.time !== piece.to) {
    const length = piece.to - Math.max(start, last?.time ?? start);
    yield [point(piece.to, valueOfPart(shape, last, await cursor.peek(), length))];
  }
}
