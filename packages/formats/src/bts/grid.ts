import { formatTime, type Micros, SECOND } from '@thalweg/schemas';
import { FormatError } from '../format-error.ts';
import { type Header, type Layout, MAX_SAMPLES, writeHeader } from './header.ts';
import { positionOf, writeSamples } from './samples.ts';

/** In ascending time, a batch at a time. A missing value is NaN. */
type Readings = AsyncIterable<Reading[]> | Iterable<Reading[]>;
type Reading = { time: Micros; value: number };

export const AGGREGATES = ['mean', 'min', 'max', 'sum', 'first', 'last'] as const;
export type Aggregate = (typeof AGGREGATES)[number];

/** What someone has stated about the time axis. An aggregate needs a step. */
export interface Sampling {
  step?: Micros | undefined;
  aggregate?: Aggregate | undefined;
}

/** The regular time axis of a file. */
export interface Grid {
  start: Micros;
  step: Micros;
  count: number;
}

/** Takes in the next value of a step, which is its `count`th. */
const FOLDS: Record<Aggregate, (sofar: number, value: number, count: number) => number> = {
  mean: (mean, value, count) => mean + (value - mean) / count,
  min: (least, value) => Math.min(least, value),
  max: (most, value) => Math.max(most, value),
  sum: (sum, value) => sum + value,
  first: (first) => first,
  last: (_, value) => value,
};

const SAMPLES_PER_BATCH = 16_384;
/** A series with more distances than this between its readings has no usual one. */
const MAX_DISTANCES = 10_000;

/** A step is stamped at its end, as every interval is. Steps are counted from 1970, in UTC. */
export function endOfStep(time: Micros, step: Micros): Micros {
  return Math.ceil(time / step) * step;
}

/**
 * The axis that holds the readings, or undefined if there are none. Unless it is stated, the step
 * is the interval that each reading covers, or else the commonest distance between readings.
 * Without an aggregate every reading must lie on the axis: nothing is ever moved to fit.
 */
export async function gridOf(
  readings: Readings,
  interval: Micros,
  sampling: Sampling,
): Promise<Grid | undefined> {
  const distances = new Map<Micros, { count: number; end: Micros }>();
  let first: Micros | undefined;
  let last = Number.NaN;

  for await (const batch of readings) {
    for (const { time } of batch) {
      if (first !== undefined && distances.size < MAX_DISTANCES) {
        const seen = distances.get(time - last) ?? { count: 0, end: time };
        seen.count++;
        distances.set(time - last, seen);
      }
      first ??= time;
      last = time;
    }
  }
  if (first === undefined) return undefined;

  const [commonest] = [...distances].sort(([a, x], [b, y]) => y.count - x.count || a - b);
  const step = sampling.step ?? (interval || commonest?.[0] || SECOND);
  // A clock's jitter also makes intervals overlap, but by far less than half.
  const overlap = [...distances].find(([distance]) => 2 * distance <= interval);
  if (overlap && sampling.aggregate === 'sum') throw overlapping(overlap[1].end, interval);
  if (sampling.aggregate) return between(endOfStep(first, step), endOfStep(last, step), step);

  const stray = [...distances].find(([distance]) => distance % step !== 0);
  if (stray) throw irregular(stray[1].end, step);
  return between(first, last, step);
}

function between(start: Micros, end: Micros, step: Micros): Grid {
  const count = Math.round((end - start) / step) + 1;
  if (count <= MAX_SAMPLES) return { start, step, count };
  throw new FormatError('bts.count', `a step of ${step / SECOND} s gives too many samples`);
}

function irregular(time: Micros, step: Micros): FormatError {
  return new FormatError(
    'bts.irregular',
    `the reading at ${formatTime(time)} is off the step of ${step / SECOND} s: ` +
      'state a step and an aggregate',
  );
}

function overlapping(time: Micros, interval: Micros): FormatError {
  return new FormatError(
    'bts.overlap',
    `the ${interval / SECOND} s up to ${formatTime(time)} overlap those of the reading before, ` +
      'so a sum would count them twice: take the aggregate last',
  );
}

/** The bytes that `writeFile` gives. */
export function sizeOf({ count }: Grid): number {
  return positionOf({ dataType: 'double', byteOrder: 'big' }, count);
}

/** Doubles, on an axis of nanoseconds since 1970. A gap is NaN. */
export async function* writeFile(
  readings: Readings,
  grid: Grid,
  aggregate: Aggregate | undefined,
  layout: Layout,
): AsyncGenerator<Buffer> {
  const header: Header = {
    layout,
    byteOrder: 'big',
    time: { type: 'long', start: BigInt(grid.start) * 1000n, step: BigInt(grid.step) * 1000n },
    scaling: undefined,
    dataType: 'double',
    count: grid.count,
  };
  yield writeHeader(header);
  for await (const samples of samplesOf(readings, grid, aggregate)) {
    yield writeSamples(header, samples);
  }
}

async function* samplesOf(
  readings: Readings,
  { start, step, count }: Grid,
  aggregate: Aggregate | undefined,
): AsyncGenerator<Float64Array> {
  const emptyFrom = (index: number) =>
    new Float64Array(Math.min(count - index, SAMPLES_PER_BATCH)).fill(Number.NaN);
  const fold = FOLDS[aggregate ?? 'last'];
  let offset = 0;
  let samples = emptyFrom(0);
  let folded = 0;

  for await (const batch of readings) {
    for (const { time, value } of batch) {
      const index = Math.ceil((time - start) / step);
      // A reading may have arrived since the axis was laid out.
      if (index < 0 || index >= count) continue;
      if (!aggregate && start + index * step !== time) throw irregular(time, step);
      if (Number.isNaN(value)) continue;

      while (index >= offset + samples.length) {
        yield samples;
        offset += samples.length;
        samples = emptyFrom(offset);
      }
      const sofar = samples[index - offset] as number;
      folded = Number.isNaN(sofar) ? 1 : folded + 1;
      samples[index - offset] = folded === 1 ? value : fold(sofar, value, folded);
    }
  }

  yield samples;
  for (offset += samples.length; offset < count; offset += SAMPLES_PER_BATCH) {
    yield emptyFrom(offset);
  }
}
