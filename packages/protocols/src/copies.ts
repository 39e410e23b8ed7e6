// One radio report can be heard several times, at times that differ by seconds. A decoder sees one
// message and cannot know. The copies are given one time afterwards, so that they share their keys.
import { type HydroEvent, type Micros, type StationId, stationKey } from '@thalweg/schemas';

/** One reception of a report whose time depends on the way that it came. */
export interface Hearing extends StationId {
  /** Equal for all copies of a report, and for any other report with the same content. */
  digest: string;
  time: Micros;
  /** The way whose clock gave the time. One way gives one report one time. Empty if unknown. */
  timedBy: string;
}

export interface FiledHearing extends Hearing {
  /** The time that its readings have: that of the first copy. */
  filedAt: Micros;
}

/** A hearing within an event. */
export interface OpenHearing extends Hearing {
  /** How far apart copies can be. */
  window: Micros;
  /** Moves its readings in the event. */
  shift(by: Micros): void;
}

export type HearingsOf = (event: HydroEvent) => OpenHearing[];

/**
 * Moves each copy to the time of the first, and returns the hearings that are new. With what it
 * returned among `known`, the same hearings are filed the same way again.
 */
export function fileCopies(
  hearings: readonly OpenHearing[],
  known: readonly FiledHearing[],
): FiledHearing[] {
  const byReport = new Map<string, FiledHearing[]>();
  const alike = (hearing: Hearing): FiledHearing[] => {
    const key = `${stationKey(hearing)}\n${hearing.digest}`;
    return byReport.get(key) ?? (byReport.set(key, []).get(key) as FiledHearing[]);
  };
  for (const hearing of known) alike(hearing).push(hearing);

  const added: FiledHearing[] = [];
  for (const { window, shift, ...hearing } of hearings.toSorted((a, b) => a.time - b.time)) {
    const others = alike(hearing);
    const filedAt = timeToFileAt(hearing, window, others);
    if (filedAt !== hearing.time) shift(filedAt - hearing.time);

    if (others.some(({ time, timedBy }) => time === hearing.time && timedBy === hearing.timedBy))
      continue;
    others.push({ ...hearing, filedAt });
    added.push({ ...hearing, filedAt });
  }
  return added;
}

function timeToFileAt({ time, timedBy }: Hearing, window: Micros, others: FiledHearing[]): Micros {
  const simultaneous = others.find((other) => other.time === time);
  if (simultaneous) return simultaneous.filedAt;

  // Measured from the first copy, so that a station which repeats itself is not chained into one.
  const near = others.filter(({ filedAt }) => Math.abs(filedAt - time) <= window);
  const taken = near.filter((other) => timedBy !== '' && other.timedBy === timedBy);
  const [nearest = time] = near
    .map(({ filedAt }) => filedAt)
    .filter((filedAt) => !taken.some((other) => other.filedAt === filedAt))
    .sort((a, b) => Math.abs(a - time) - Math.abs(b - time));
  return nearest;
}
