import type { Micros } from '@thalweg/schemas';
import { GAP, type Point, type Points, point } from './points.ts';
import { TICK } from './time.ts';

/**
 * Readings that each cover `interval`, as an interval series. A step runs back to the point
 * before it, so a gap has to end wherever a reading does not adjoin the one before.
 */
export function withIntervalStarts(readings: Points, interval: Micros): Points {
  return withGaps(readings, (previous, time) =>
    previous < time - interval ? time - interval : undefined,
  );
}

/** Breaks the line between two readings that lie more than `longest` apart. */
export function withOutages(readings: Points, longest: Micros): Points {
  return withGaps(readings, (previous, time) =>
    Number.isFinite(previous) && time - previous > Math.max(longest, TICK)
      ? previous + TICK
      : undefined,
  );
}

async function* withGaps(
  readings: Points,
  gapBetween: (previous: Micros, time: Micros) => Micros | undefined,
): AsyncGenerator<Point[]> {
  let previous = Number.NEGATIVE_INFINITY;
  for await (const batch of readings) {
    const points: Point[] = [];
    for (const reading of batch) {
      const gap = gapBetween(previous, reading.time);
      if (gap !== undefined) points.push(point(gap, GAP));
      points.push(reading);
      previous = reading.time;
    }
    yield points;
  }
}
