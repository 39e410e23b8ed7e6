import type { Micros } from '@thalweg/schemas';
import type { Point, Points } from './points.ts';

/** Walks forwards through a series, and knows the points on either side of where it stands. */
export class Cursor {
  /** The last point that it has passed. */
  previous: Point | undefined;
  private batch: Point[] = [];
  private index = 0;
  private readonly batches: AsyncIterator<Point[]> | Iterator<Point[]>;

  constructor(points: Points) {
    this.batches =
      Symbol.asyncIterator in points ? points[Symbol.asyncIterator]() : points[Symbol.iterator]();
  }

  /** The first point that it has not passed. */
  async peek(): Promise<Point | undefined> {
    while (this.index === this.batch.length) {
      const next = await this.batches.next();
      if (next.done) return undefined;
      this.batch = next.value;
      this.index = 0;
    }
    return this.batch[this.index];
  }

  /** Passes some of the points up to and including `time`. It returns none once all are passed. */
  async take(time: Micros): Promise<Point[]> {
    await this.peek();
    const start = this.index;
    while (this.index < this.batch.length && (this.batch[this.index] as Point).time <= time) {
      this.index++;
    }

    const taken = this.batch.slice(start, this.index);
    this.previous = taken.at(-1) ?? this.previous;
    return taken;
  }

  async *upTo(time: Micros): AsyncGenerator<Point[]> {
    for (let some = await this.take(time); some.length > 0; some = await this.take(time)) {
      yield some;
    }
  }

  async skipTo(time: Micros): Promise<void> {
    let passed: Point[];
    do passed = await this.take(time);
    while (passed.length > 0);
  }

  /** Releases the source, such as a query that is still running. */
  async close(): Promise<void> {
    await this.batches.return?.();
  }
}
