import { DAY, formatTime, MINUTE, type Micros } from '@thalweg/schemas';
import { Fault } from '../fault.ts';
import type { TimeZone } from '../time-zone.ts';
import type { Block, Value } from './blocks.ts';
import { instantsOf, readingsOfClock } from './time.ts';

/** A value in UTC. One that covers an interval is stamped at its end. */
export interface Sample {
  time: Micros;
  interval: Micros;
  value: Value;
  /** Its time occurs twice, and nothing says which is meant. */
  isAmbiguous: boolean;
}

export interface PlacedBlock {
  from: Micros;
  to: Micros;
  samples: Sample[];
}

/** Setting a logger's clock can put a point this far before the one above it. More is damage. */
const MAX_STEP_BACK = 15 * MINUTE;

/**
 * Gives each value its time in UTC. `arrival` helps with the hour that occurs twice: a logger
 * cannot report from the second pass before it has begun.
 */
export function placeBlocks(blocks: Block[], zone: TimeZone, arrival: Micros): PlacedBlock[] {
  const placed: PlacedBlock[] = [];
  let after = Number.NEGATIVE_INFINITY;

  for (const block of blocks) {
    // Its header may repeat the period that was asked for, which no interval fills.
    if (block.width !== undefined && block.values.length === 0) continue;

    const place = block.width === undefined ? placePoints : placeIntervals;
    placed.push(place(block, zone, after, arrival));
    after = placed.at(-1)?.samples.at(-1)?.time ?? after;
  }
  return placed;
}

/** 2.6. The count, the width and the period must agree: that is the block's only check. */
function placeIntervals(block: Block, zone: TimeZone, after: Micros, arrival: Micros): PlacedBlock {
  const { values, width = 0 } = block;
  const length = values.length * width;

  const ends = readingsOfClock(block.to, zone);
  const fitting = readingsOfClock(block.from, zone).filter((from) => ends.includes(from + length));
  const following = fitting.filter((from) => from >= after);
  const [from, alternative] = following.length > 0 ? following : fitting;

  // Days begin at the same local time all year, even where a block's two changes cancel out.
  const isDaily = width % DAY === 0 && block.to - block.from === length;
  if (from === undefined || isDaily) return placeOnWallClock(block, zone);

  const isAmbiguous = alternative !== undefined && alternative + length <= arrival;
  const samples = values.map((value, index) => ({
    time: from + (index + 1) * width,
    interval: width,
    value,
    isAmbiguous,
  }));
  return { from, to: from + length, samples };
}

/** A logger may keep a slot for each time that its clock can show, so 24 hours on every day. */
function placeOnWallClock({ from, to, values, width = 0 }: Block, zone: TimeZone): PlacedBlock {
  if (to - from !== values.length * width) {
    const expected = `${values.length} intervals of ${width / MINUTE} min`;
    const found = `${(to - from) / MINUTE} min from ${localText(from)} to ${localText(to)}`;
    throw new Fault('adap.block_period', `expected the period of ${expected}, found ${found}`);
  }

  const samples = values.flatMap((value, index): Sample[] => {
    const start = from + index * width;
    const starts = instantsOf(start, zone);
    const [first] = readingsOfClock(start, zone);
    const end = zone.toUtc(start + width);

    const isSkipped = starts.length === 0 && instantsOf(start + width - 1, zone).length === 0;
    if (isSkipped && typeof value === 'number') throw skippedTime(start);
    if (isSkipped) return [];

    // The one slot of the repeated hour is filed under its first pass.
    const isAmbiguous = starts.length > 1 && width < DAY;
    const time = isAmbiguous ? first + width : end;
    return [{ time, interval: time - first, value, isAmbiguous }];
  });
  return { from: zone.toUtc(from), to: zone.toUtc(to), samples };
}

/** 2.7. */
function placePoints(block: Block, zone: TimeZone, after: Micros, arrival: Micros): PlacedBlock {
  const [from] = readingsOfClock(block.from, zone);
  const to = Math.max(...readingsOfClock(block.to, zone));
  const passes = passesOf(block.times, zone);
  let previous = from;

  const samples = block.times.map((wall, index): Sample => {
    const [first, second] = instantsOf(wall, zone);
    if (first === undefined) throw skippedTime(wall);

    const mayBeSecond = second !== undefined && second <= arrival + MAX_STEP_BACK;
    const pass = passes.get(index) ?? (first <= after ? 'second' : undefined);
    const time = mayBeSecond && pass === 'second' ? second : first;

    if (time < from || time > to || (second ?? first) < previous - MAX_STEP_BACK) {
      const reason = `expected times in order and within the block, found ${localText(wall)}`;
      throw new Fault('adap.time_order', reason);
    }
    previous = time;
    const value = block.values[index] as Value;
    return { time, interval: 0, value, isAmbiguous: mayBeSecond && !pass };
  });
  return { from, to, samples };
}

/**
 * Which pass of the repeated hour each point in it belongs to, by index, where the order tells.
 * The second pass begins where the clock goes back. A logger that sorts its points by their time
 * words never goes back, but shows each time twice.
 */
function passesOf(times: Micros[], zone: TimeZone): Map<number, 'first' | 'second'> {
  const passes = new Map<number, 'first' | 'second'>();
  const isRepeated = times.map((wall) => instantsOf(wall, zone).length > 1);

  for (let start = 0; start < times.length; start++) {
    let end = start;
    while (isRepeated[end] && (times[end] as Micros) - (times[start] as Micros) < DAY) end++;
    const hour = times.slice(start, end);
    const turn = hour.findIndex((wall, index) => wall < (hour[index - 1] ?? wall));

    for (const [index, wall] of hour.entries()) {
      if (turn >= 0) passes.set(start + index, index < turn ? 'first' : 'second');
      else if (wall === hour[index - 1]) passes.set(start + index, 'second');
      else if (wall === hour[index + 1]) passes.set(start + index, 'first');
    }
    start = Math.max(start, end - 1);
  }
  return passes;
}

function skippedTime(wall: Micros): Fault {
  const reason = `expected no value at ${localText(wall)}, which summer time skips; check timeZone`;
  return new Fault('adap.skipped_time', reason);
}

function localText(wall: Micros): string {
  return formatTime(wall).slice(0, -1);
}
