// Sliding amounts, such as the last hour's rain sent every five minutes. A pair of TSTP holds what
// has fallen since the pair before, so as they are sent they would count each drop twelve times.
import type { Micros } from '@thalweg/schemas';
import { type Point, type Points, point } from './points.ts';

/** How many intervals around a reading decide what becomes of it and of its neighbours. */
export const SLIDING_REACH = 3;

/** The number of the whole interval that a time lies in, or ends. */
export function slotOf(time: Micros, interval: Micros): number {
  return Math.ceil(time / interval);
}

/** Whether two readings that each cover `interval` overlap, by more than a clock's jitter. */
export function slides(earlier: Micros, later: Micros, interval: Micros): boolean {
  return later - earlier < 0.9 * interval;
}

/**
 * Keeps the last reading of each whole interval, as the view `rain_spans_between` does. One that
 * still overlaps the reading before, as in an hour that is not yet over, keeps its share.
 */
export async function* withoutOverlaps(
  readings: Points,
  interval: Micros,
): AsyncGenerator<Point[]> {
  const givesWay = ({ time }: Point, next: Point): boolean =>
    slides(time, next.time, interval) && slotOf(time, interval) === slotOf(next.time, interval);
  let takenUntil = Number.NEGATIVE_INFINITY;
  let held: Point | undefined;

  function restOf({ time, value, stamp }: Point): Point {
    const share = slides(takenUntil, time, interval) ? (time - takenUntil) / interval : 1;
    takenUntil = time;
    return point(time, value * share, stamp);
  }

  for await (const batch of readings) {
    const kept: Point[] = [];
    for (const next of batch) {
      if (held && !givesWay(held, next)) kept.push(restOf(held));
      held = next;
    }
    yield kept;
  }
  if (held) yield [restOf(held)];
}
