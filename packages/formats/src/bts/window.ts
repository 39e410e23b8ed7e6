import type { Header, TimeAxis } from './header.ts';
import type { Scalar } from './types.ts';

/** Equation 1. */
export function timeAt(time: TimeAxis, index: number): Scalar {
  if (time.type === 'long') return time.start + BigInt(index) * time.step;
  return time.start + index * time.step;
}

/**
 * Clause 4: the samples from `from` to `to`, both included, as the indices `first` up to but
 * without `end`.
 *
 * The clause divides by the step. Bisecting the axis gives the same indices, needs no clamping,
 * and cannot disagree with `timeAt` by a rounding error.
 */
export function windowOf(
  { time, count }: Header,
  from: Scalar = Number.NEGATIVE_INFINITY,
  to: Scalar = Number.POSITIVE_INFINITY,
): { first: number; end: number } {
  const first = firstIndex(count, (index) => timeAt(time, index) >= from);
  const end = firstIndex(count, (index) => timeAt(time, index) > to);
  return { first, end: Math.max(first, end) };
}

function firstIndex(count: number, isReached: (index: number) => boolean): number {
  let low = 0;
  let high = count;
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if (isReached(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}
