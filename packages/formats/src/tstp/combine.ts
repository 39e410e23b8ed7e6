import { Cursor } from './cursor.ts';
import type { Formula } from './formula.ts';
import {
  GAP,
  hasSteps,
  type Point,
  type Points,
  point,
  type Shape,
  valueBetween,
  valueOfPart,
} from './points.ts';

const BATCH_POINTS = 8192;

/**
 * Works out a formula at every time at which one of its series has a point. Where it has no
 * result, as after a division by zero or with a gap among its operands, the result is a gap.
 */
export async function* combine(
  formula: Formula,
  shape: Shape,
  series: Points[],
): AsyncGenerator<Point[]> {
  const cursors = series.map((points) => new Cursor(points));
  let results: Point[] = [];
  let previousTime = Number.NEGATIVE_INFINITY;

  try {
    for (;;) {
      const upcoming: (Point | undefined)[] = [];
      for (const cursor of cursors) upcoming.push(await cursor.peek());
      const time = Math.min(...upcoming.map((next) => next?.time ?? Infinity));
      if (time === Infinity) break;

      const values = cursors.map(({ previous }, index) =>
        hasSteps(shape)
          ? valueOfPart(shape, previous, upcoming[index], time - previousTime)
          : valueBetween(shape, previous, upcoming[index], time),
      );
      const result = formula(values);
      results.push(point(time, Number.isFinite(Math.fround(result)) ? result : GAP));

      for (const cursor of cursors) await cursor.take(time);
      previousTime = time;
      if (results.length === BATCH_POINTS) {
        yield results;
        results = [];
      }
    }
    yield results;
  } finally {
    await Promise.all(cursors.map((cursor) => cursor.close()));
  }
}
