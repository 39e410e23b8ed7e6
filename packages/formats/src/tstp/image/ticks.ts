import { DAY, MILLISECOND } from '@thalweg/schemas';
import type { Span } from '../points.ts';
import { after, formatPointInTime, meanLength, parseWidth } from '../time.ts';

export interface Tick {
  at: number;
  label: string;
}

/** About `count` round values, of which the first and the last enclose `lowest` and `highest`. */
export function valueTicks(lowest: number, highest: number, count: number): Tick[] {
  const size = Math.max(Math.abs(lowest), Math.abs(highest));
  const isFlat = highest - lowest <= size * 1e-9;
  const padding = isFlat ? size / 100 || 1 : 0;

  const rough = (highest - lowest + 2 * padding) / count;
  const magnitude = 10 ** Math.floor(Math.log10(rough));
  const step = magnitude * ([1, 2, 5].find((multiple) => multiple * magnitude >= rough) ?? 10);

  const first = Math.floor((lowest - padding) / step);
  const last = Math.ceil((highest + padding) / step);
  return Array.from({ length: last - first + 1 }, (_, index) => {
    const at = Number(((first + index) * step).toPrecision(12));
    return { at, label: String(at) };
  });
}

const TIME_STEPS = '1s 5s 15s 1min 5min 15min 1h 3h 6h 12h 1d 2d 7d 14d 1mon 3mon 6mon'
  .concat(' 1a 2a 5a 10a 20a 50a 100a')
  .split(' ')
  .map(parseWidth);

/** At most about `count` round times. One at midnight is labelled with its date. */
export function timeTicks({ from, to }: Span, count: number): Tick[] {
  const step = TIME_STEPS.find((width) => meanLength(width) * count >= to - from);
  if (!step) return [];

  const year = new Date(from / MILLISECOND).getUTCFullYear();
  const origin =
    'length' in step ? Math.floor(from / step.length) * step.length : Date.UTC(year, 0) * 1000;

  const ticks: Tick[] = [];
  for (let index = 0; after(origin, step, index) <= to; index++) {
    const at = after(origin, step, index);
    const [date = '', clock = ''] = formatPointInTime(at).split('T');
    const label = at % DAY === 0 ? date : clock.replace(/(:00)?Z$/, '');
    if (at >= from) ticks.push({ at, label });
  }
  return ticks;
}
