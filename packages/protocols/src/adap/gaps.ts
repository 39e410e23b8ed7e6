import type { Micros } from '@thalweg/schemas';
import type { PlacedBlock, Sample } from './placing.ts';

/** A period with no data. An end is null where it lies outside the answer. */
export interface Gap {
  from: Micros | null;
  to: Micros | null;
  /** The logger's own word for it, or `outage` between two blocks. */
  kind: string;
  /** A time that certainly belongs to it. */
  time: Micros;
}

/** 2.8, and the outages of 2.5 for which a logger starts a new block. */
export function gapsOf(blocks: PlacedBlock[]): Gap[] {
  const samples = blocks.flatMap((block) => block.samples);
  const gaps: Gap[] = [];

  for (let first = 0; first < samples.length; first++) {
    const { value } = samples[first] as Sample;
    if (typeof value === 'number') continue;

    let end = first;
    while (end < samples.length && typeof samples[end]?.value !== 'number') end++;
    gaps.push({ ...extentOf(samples, first, end), kind: value.gapKind });
    first = end;
  }

  for (const [index, { from: to }] of blocks.entries()) {
    const from = blocks[index - 1]?.to ?? to;
    if (from < to) gaps.push({ from, to, kind: 'outage', time: from });
  }
  return gaps;
}

/** A gap among intervals is just those intervals. Among points, it reaches to the next good ones. */
function extentOf(samples: Sample[], first: number, end: number): Omit<Gap, 'kind'> {
  const { time, interval } = samples[first] as Sample;
  if (interval > 0) return { from: time - interval, to: samples[end - 1]?.time ?? null, time };
  return { from: samples[first - 1]?.time ?? null, to: samples[end]?.time ?? null, time };
}
