import { tstp } from '@thalweg/formats';
import { type Micros, SECOND } from '@thalweg/schemas';

/**
 * What to PUT so that a server has the changed readings, and loses nothing else. A PUT replaces
 * all between its first pair and its last (clause 4.4), so each run holds every reading in its
 * span, and no run spans a long silence, in which the server may know more than we do.
 *
 * `readings` must reach `joinWithin` beyond the changes. A change with no reading becomes a gap.
 */
export function runsOf(
  readings: tstp.Point[],
  changes: Micros[],
  { interval, joinWithin }: { interval: Micros; joinWithin: Micros },
): tstp.Point[][] {
  const points = new Map(changes.map((time) => [time, tstp.point(time, tstp.GAP)]));
  for (const reading of readings) points.set(reading.time, reading);
  const all = [...points.values()].sort((a, b) => a.time - b.time);
  const changed = new Set(changes);

  return interval > 0 ? stepRuns(all, changed, interval) : lineRuns(all, changed, joinWithin);
}

/**
 * `runsOf` for amounts that may overlap. There a change can make another reading the last of its
 * interval, or alter the share of the next. `readings` must reach `SLIDING_REACH` intervals beyond.
 */
export async function slidingRunsOf(
  readings: tstp.Point[],
  changes: Micros[],
  interval: Micros,
): Promise<tstp.Point[][]> {
  const how = { interval, joinWithin: 0 };
  const times = [...new Set([...readings.map(({ time }) => time), ...changes])].sort(
    (a, b) => a - b,
  );
  const overlap = times.some((time, at) => tstp.slides(times[at - 1] ?? -Infinity, time, interval));
  if (!overlap) return runsOf(readings, changes, how);

  const kept = await tstp.collect(tstp.withoutOverlaps([readings], interval));
  const slotOf = (time: Micros): number => tstp.slotOf(time, interval);
  const keptBySlot = new Map<number, Micros[]>();
  for (const { time } of kept) {
    keptBySlot.set(slotOf(time), [...(keptBySlot.get(slotOf(time)) ?? []), time]);
  }

  const touched = changes.flatMap((change) => {
    const near = [0, 1].flatMap((step) => keptBySlot.get(slotOf(change) + step) ?? []);
    const isCovered = near.some((time) => time >= change && time - interval < change);
    return isCovered ? near : [...near, change];
  });
  return runsOf(kept, touched, how);
}

/** A changed reading goes with its neighbours, or the server would leave a gap on either side. */
function lineRuns(all: tstp.Point[], changed: Set<Micros>, joinWithin: Micros): tstp.Point[][] {
  const runs: tstp.Point[][] = [];
  let previous: tstp.Point | undefined;

  for (const current of all) {
    const isNear = previous !== undefined && current.time - previous.time <= joinWithin;
    const isJoined = isNear && (changed.has(current.time) || changed.has(previous?.time ?? 0));
    if (isJoined) runs.at(-1)?.push(current);
    else runs.push([current]);
    previous = current;
  }
  return runs.filter((run) => run.some(({ time }) => changed.has(time)));
}

/** Each run starts with the time at which its first interval starts. */
function stepRuns(all: tstp.Point[], changed: Set<Micros>, interval: Micros): tstp.Point[][] {
  const runs: tstp.Point[][] = [];
  let previousTime = Number.NEGATIVE_INFINITY;

  for (const current of all) {
    const start = Math.max(current.time - interval, previousTime);
    previousTime = current.time;
    if (!changed.has(current.time)) continue;

    if (runs.at(-1)?.at(-1)?.time === start) runs.at(-1)?.push(current);
    else runs.push([tstp.point(start, tstp.GAP), current]);
  }
  return runs;
}

/** TSTP has whole seconds. Of the readings in one, amounts add up, and otherwise the last counts. */
export function inWholeSeconds(points: tstp.Point[], areAmounts: boolean): tstp.Point[] {
  const merged: tstp.Point[] = [];
  for (const { time, value } of points) {
    const second = wholeSecond(time);
    const last = merged.at(-1);
    if (last?.time !== second) merged.push(tstp.point(second, value));
    else if (!tstp.isGap(value)) last.value = areAmounts ? (last.value || 0) + value : value;
  }
  return merged;
}

export function wholeSecond(time: Micros): Micros {
  return Math.floor(time / SECOND) * SECOND;
}
