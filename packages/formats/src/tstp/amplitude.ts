import type { Micros } from '@thalweg/schemas';
import { GAP, isGap, type Point, type Points, point, type Span } from './points.ts';

/** A queue of points that is cheap to shorten at both ends. */
class Queue {
  private points: Point[] = [];
  private start = 0;

  get first(): Point | undefined {
    return this.points[this.start];
  }

  get last(): Point | undefined {
    return this.first && this.points.at(-1);
  }

  push(newest: Point): void {
    this.points.push(newest);
  }

  dropLast(): void {
    this.points.pop();
  }

  dropFirst(): void {
    this.start++;
    if (this.start * 2 < this.points.length) return;
    this.points = this.points.slice(this.start);
    this.start = 0;
  }
}

/** The extreme of a moving window. It keeps only the points that can still become the extreme. */
class FloatingExtreme {
  private readonly candidates = new Queue();

  constructor(private readonly beats: (value: number, other: number) => boolean) {}

  add(newest: Point): void {
    const { candidates } = this;
    while (candidates.last && this.beats(newest.value, candidates.last.value)) {
      candidates.dropLast();
    }
    candidates.push(newest);
  }

  since(time: Micros): number {
    const { candidates } = this;
    while (candidates.first && candidates.first.time < time) candidates.dropFirst();
    return candidates.first?.value ?? GAP;
  }
}

/**
 * Clause 4.14: for each point in the focus, the highest less the lowest value within `width`
 * centred on it. `points` must reach half of that beyond the focus.
 */
export async function* floatingAmplitude(
  points: Points,
  focus: Span,
  width: Micros,
): AsyncGenerator<Point[]> {
  const highest = new FloatingExtreme((value, other) => value >= other);
  const lowest = new FloatingExtreme((value, other) => value <= other);
  const waiting = new Queue();

  const answerWindowsBefore = (time: Micros, results: Point[]) => {
    for (let centre = waiting.first; centre; centre = waiting.first) {
      if (centre.time + width / 2 >= time) break;
      const start = centre.time - width / 2;
      const amplitude = highest.since(start) - lowest.since(start);
      results.push(point(centre.time, isGap(centre.value) ? GAP : amplitude));
      waiting.dropFirst();
    }
    return results;
  };

  for await (const batch of points) {
    const results: Point[] = [];
    for (const current of batch) {
      answerWindowsBefore(current.time, results);
      if (current.time >= focus.from && current.time <= focus.to) waiting.push(current);
      if (isGap(current.value)) continue;
      highest.add(current);
      lowest.add(current);
    }
    yield results;
  }
  yield answerWindowsBefore(Number.POSITIVE_INFINITY, []);
}
