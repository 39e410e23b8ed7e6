import { type Micros, SECOND } from '@thalweg/schemas';
import { FormatError } from '../format-error.ts';
import {
  GAP,
  hasSteps,
  isGap,
  type Point,
  type Points,
  point,
  type Shape,
  type Span,
  valueBetween,
  valueOfPart,
} from './points.ts';
import { after, meanLength, type Width } from './time.ts';
import { rateOf } from './units.ts';

/** The interpretations (Aussage) of table 3 that give a value for each interval. */
export const STATISTICS = [
  'Sum',
  'Mit',
  'Max',
  'Min',
  'DMax',
  'DMin',
  'Int',
  'Lck',
  'Ant',
] as const;
export type Statistic = (typeof STATISTICS)[number];

const MAX_INTERVALS = 10_000_000;
const BATCH_POINTS = 8192;

export interface Aggregation {
  shape: Shape;
  unit: string;
  focus: Span;
  width: Width;
  statistic: Statistic;
}

/** What is known of the series within one interval. */
class Tally {
  sum = 0;
  count = 0;
  /** The area under the traverse, and the time for which the traverse is no gap. */
  area = 0;
  known: Micros = 0;
  highest: Point | undefined;
  lowest: Point | undefined;

  constructor(
    private readonly shape: Shape,
    readonly from: Micros,
    readonly to: Micros,
  ) {}

  /** Takes in the part of the traverse between two neighbouring points that lies within it. */
  addStretch(left: Point, right: Point): void {
    const from = Math.max(left.time, this.from);
    const to = Math.min(right.time, this.to);
    if (this.shape === 'momentary' || from >= to) return;

    const start = hasSteps(this.shape) ? right.value : valueBetween(this.shape, left, right, from);
    const end = valueBetween(this.shape, left, right, to);
    if (isGap(start + end)) return;

    this.area += ((start + end) / 2) * (to - from);
    this.known += to - from;
    if (this.shape === 'continuous') this.addExtreme(point(from, start));
    this.addExtreme(point(to, end));
    if (this.shape === 'amount') this.addValue(valueOfPart(this.shape, left, right, to - from));
  }

  addPoint(found: Point): void {
    if (isGap(found.value)) return;
    if (this.shape !== 'amount') this.addValue(found.value);
    if (!hasSteps(this.shape)) this.addExtreme(found);
  }

  private addValue(value: number): void {
    this.sum += value;
    this.count++;
  }

  private addExtreme(found: Point): void {
    if (!this.highest || found.value > this.highest.value) this.highest = found;
    if (!this.lowest || found.value < this.lowest.value) this.lowest = found;
  }
}

/** The unit and the time reference of an aggregation's result. */
export function aggregateDefinition({ unit, statistic }: Aggregation) {
  const units: Partial<Record<Statistic, string>> = {
    Sum: rateOf(unit)?.unit,
    Int: rateOf(unit)?.unit ?? `${unit}*s`,
    Lck: 's',
    Ant: '%',
  };
  return { unit: units[statistic] ?? unit, defArt: statistic.startsWith('D') ? 'M' : 'I' };
}

/**
 * Clause 4.11. Intervals are counted from the start of the focus, and the last ends with it.
 * `points` must reach to the first point beyond each edge.
 */
export async function* aggregate(points: Points, how: Aggregation): AsyncGenerator<Point[]> {
  const { shape, focus, width } = how;
  if ((focus.to - focus.from) / meanLength(width) > MAX_INTERVALS) {
    const reason = `the focus holds more than ${MAX_INTERVALS} intervals: widen IB`;
    throw new FormatError('tstp.limit', reason);
  }

  let index = 0;
  const startAt = (from: Micros) =>
    new Tally(shape, from, Math.min(after(focus.from, width, ++index), focus.to));

  let tally = startAt(focus.from);
  let results = aggregateDefinition(how).defArt === 'I' ? [point(focus.from, GAP)] : [];
  let previous: Point | undefined;

  for await (const batch of withEnd(points)) {
    for (const current of batch) {
      while (tally.from < focus.to) {
        if (previous) tally.addStretch(previous, current);
        if (current.time <= tally.to) break;

        results.push(...resultOf(tally, how));
        tally = startAt(tally.to);
        if (results.length >= BATCH_POINTS) {
          yield results;
          results = [];
        }
      }
      // An interval has the point at its end. Only the first has also the one at its start.
      const isInside =
        current.time >= focus.from && !(hasSteps(shape) && current.time === focus.from);
      if (isInside && current.time <= tally.to) tally.addPoint(current);
      previous = current;
    }
  }
  yield results;
}

/** Ends a series with its gap to +Infty, which closes the remaining intervals. */
async function* withEnd(points: Points): AsyncGenerator<Point[]> {
  yield* points;
  yield [point(Number.POSITIVE_INFINITY, GAP)];
}

function resultOf(tally: Tally, how: Aggregation): Point[] {
  if (how.statistic === 'DMax') return tally.highest ? [tally.highest] : [];
  if (how.statistic === 'DMin') return tally.lowest ? [tally.lowest] : [];
  return [point(tally.to, valueOfTally(tally, how))];
}

function valueOfTally(tally: Tally, { shape, unit, statistic }: Aggregation): number {
  const { sum, count, area, known } = tally;
  const length = tally.to - tally.from;
  const missing = shape === 'momentary' && count > 0 ? 0 : length - known;
  const rate = shape === 'momentary' ? undefined : rateOf(unit);
  const integral = known > 0 ? area / (rate?.per ?? SECOND) : GAP;

  switch (statistic) {
    case 'Sum':
      if (rate) return integral;
      return count > 0 ? sum : GAP;
    case 'Mit':
      return known > 0 ? area / known : sum / count;
    case 'Int':
      return integral;
    case 'Lck':
      return missing / SECOND;
    case 'Ant':
      return (100 * missing) / length;
    case 'Max':
    case 'DMax':
      return tally.highest?.value ?? GAP;
    case 'Min':
    case 'DMin':
      return tally.lowest?.value ?? GAP;
  }
}
