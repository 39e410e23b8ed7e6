import type { Micros } from '@thalweg/schemas';

/** The value of a period about which nothing is known (Lücke). It spreads through arithmetic. */
export const GAP = Number.NaN;
export const isGap = Number.isNaN;

/** An inflexion point (Stützstelle) of a series. */
export interface Point {
  time: Micros;
  value: number;
  /** The quality stamp of table 1, from 0 to 15. TSTP gives it no meaning; it is handed back. */
  stamp: number;
}

export interface TextPoint {
  time: Micros;
  text: string;
}

/** Points in ascending time, a batch at a time, so that no series has to fit in memory. */
export type Points<Item = Point> = AsyncIterable<Item[]> | Iterable<Item[]>;

/** Both ends belong to it. TSTP calls it a focus. */
export interface Span {
  from: Micros;
  to: Micros;
}

export const ALL_TIME: Span = { from: Number.NEGATIVE_INFINITY, to: Number.POSITIVE_INFINITY };

/**
 * What lies between two points (clause 4.4).
 * - `continuous`: a straight line.
 * - `interval`: the later point's value.
 * - `amount`: an interval series of sums. A part of an interval has its share of the sum.
 * - `momentary`: nothing.
 */
export type Shape = 'continuous' | 'interval' | 'amount' | 'momentary';

export function hasSteps(shape: Shape): boolean {
  return shape === 'interval' || shape === 'amount';
}

export function point(time: Micros, value: number, stamp = 0): Point {
  return { time, value, stamp };
}

export function scaled(points: Point[], factor: number): Point[] {
  if (factor === 1) return points;
  return points.map(({ time, value, stamp }) => point(time, value * factor, stamp));
}

/** The value at a time between two neighbouring points. Beyond the last or first, it is a gap. */
export function valueBetween(
  shape: Shape,
  before: Point | undefined,
  after: Point | undefined,
  time: Micros,
): number {
  if (after?.time === time) return after.value;
  if (before?.time === time) return before.value;
  if (!before || !after || shape === 'momentary') return GAP;
  if (hasSteps(shape)) return after.value;

  const progress = (time - before.time) / (after.time - before.time);
  return before.value + (after.value - before.value) * progress;
}

/** The value of a part, of length `length`, of the step between two neighbouring points. */
export function valueOfPart(
  shape: Shape,
  before: Point | undefined,
  after: Point | undefined,
  length: Micros,
): number {
  if (!before || !after) return GAP;
  return shape === 'amount' ? after.value * (length / (after.time - before.time)) : after.value;
}

export async function collect<Item>(points: Points<Item>): Promise<Item[]> {
  const batches: Item[][] = [];
  for await (const batch of points) batches.push(batch);
  return batches.flat();
}
