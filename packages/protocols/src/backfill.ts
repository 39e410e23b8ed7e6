// What a protocol needs for the monitor to heal its gaps: see `Protocol.backfill`.
import { formatTime, type Micros } from '@thalweg/schemas';

/** Readings that are missing from one series. */
export interface Gap {
  quantity: string;
  channel: string;
  code: string;
  /** The times of the readings on either side. */
  after: Micros;
  before: Micros;
  /** The time from one reading to the next. */
  step: Micros;
}

/** A command whose effect is `read`. Its arguments are plain JSON. */
export interface HistoryRequest {
  name: string;
  arguments: Record<string, string | number>;
}

export interface Period {
  from: Micros;
  to: Micros;
}

/** All that the gaps cover, in periods that neither overlap nor exceed `longest`. Latest first. */
export function periodsOf(gaps: readonly Gap[], longest: Micros): Period[] {
  const merged: Period[] = [];
  for (const { after, before } of gaps.toSorted((a, b) => a.after - b.after)) {
    const last = merged.at(-1);
    if (last && after <= last.to) last.to = Math.max(last.to, before);
    else merged.push({ from: after, to: before });
  }

  const pieces = merged.flatMap(({ from, to }) =>
    Array.from({ length: Math.ceil((to - from) / longest) }, (_, index) => ({
      from: from + index * longest,
      to: Math.min(from + (index + 1) * longest, to),
    })),
  );
  return pieces.reverse();
}

export function periodArguments({ from, to }: Period): { from: string; to: string } {
  return { from: formatTime(from), to: formatTime(to) };
}

/** The missing records of a gap, as runs of at most `most`, for a command that takes a count. */
export function runsOf(
  { after, before, step }: Gap,
  most: number,
): { from: string; count: number }[] {
  const missing = Math.round((before - after) / step) - 1;
  return Array.from({ length: Math.ceil(missing / most) }, (_, index) => ({
    from: formatTime(after + (index * most + 1) * step),
    count: Math.min(missing - index * most, most),
  }));
}

/** Several series of one record have the same gap, and one command fills them all. */
export function distinct(requests: readonly HistoryRequest[]): HistoryRequest[] {
  return [...new Map(requests.map((request) => [JSON.stringify(request), request])).values()];
}
