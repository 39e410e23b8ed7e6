// A line for a chart, from buckets of readings. Times are Unix milliseconds, as a browser has them.
import { z } from 'zod';

export const point = z.object({
  time: z.number(),
  value: z.number(),
  flags: z.array(z.string()).describe('Its own, with the quality checks that it fails.'),
  is_doubtful: z.boolean().describe('Whether a flag casts doubt on it.'),
  received_at: z.iso.datetime().describe('It finds the message.'),
});

export type Point = z.output<typeof point>;

/** The readings of one step of the time axis. */
export interface Bucket {
  first: number;
  last: number;
  /** How many have a value. */
  values: number;
  /** The first, the lowest, the highest, the last, and one that is flagged. Some are the same. */
  points: Point[];
}

export interface Trace {
  points: Point[];
  /** From the reading before each gap to the reading after it. */
  gaps: [number, number][];
  readings: number;
}

export interface Expectation {
  /** What the registry says of the time between reports. */
  intervalMs: number | undefined;
  /** A series that has stopped has a gap until this time. */
  until: number;
}

export function traceOf(buckets: readonly Bucket[], { intervalMs, until }: Expectation): Trace {
  const filled = buckets.filter(({ values }) => values > 0);
  // Readings come closer together in a flood, but a station owes us no more than its interval.
  const longest = Math.max(1.5 * usualStep(filled), 1.05 * (intervalMs ?? 0)) || Infinity;

  const gaps: Trace['gaps'] = [];
  let before: Bucket | undefined;
  let isMissing = false;
  for (const bucket of buckets) {
    if (bucket.values === 0) {
      isMissing = true;
      continue;
    }
    if (before && (isMissing || bucket.first - before.last > longest)) {
      gaps.push([before.last, bucket.first]);
    }
    before = bucket;
    isMissing = false;
  }
  // The next report may be on its way.
  if (before && until - before.last > 2 * longest) gaps.push([before.last, until]);

  const byTime = new Map(filled.flatMap(({ points }) => points.map((one) => [one.time, one])));
  return {
    points: [...byTime.values()].sort((a, b) => a.time - b.time),
    gaps,
    readings: filled.reduce((sum, { values }) => sum + values, 0),
  };
}

/** The median time from one reading to the next, or 0 if there are too few to tell. */
function usualStep(buckets: readonly Bucket[]): number {
  const steps = buckets.flatMap(({ first, last, values }, at) => {
    if (values > 1) return [(last - first) / (values - 1)];
    const next = buckets[at + 1];
    return next ? [next.first - last] : [];
  });
  return steps.sort((a, b) => a - b)[(steps.length - 1) >> 1] ?? 0;
}
