// What a hydrograph shows. Times are Unix milliseconds.

export interface Point {
  time: number;
  value: number;
  flags: string[];
  is_doubtful: boolean;
  received_at: string;
}

export interface Trace {
  points: Point[];
  gaps: [number, number][];
  readings: number;
}

export interface Bar {
  from: number;
  to: number;
  value: number;
  flags: string[];
}

export interface Bars {
  step_s: number;
  bars: Bar[];
}

export interface Limit {
  label: string;
  value: number;
  /** The name of its colour in the theme. */
  tone: string;
}

export interface Period {
  from: number;
  to: number;
}

export interface Drawing {
  /** Of the line, or of bars that stand. */
  unit: string;
  trace?: Trace;
  /** Amounts other than rain stand on the time axis. */
  amounts?: Bars;
  /** Rain hangs from the top. */
  rain?: Bars;
  limits: Limit[];
  gaps: [number, number][];
}

/** A dry hour has a bar of 0. So where there is no bar, nothing is known. */
export function gapsBetween(bars: readonly Bar[]): Drawing['gaps'] {
  return bars.flatMap(({ from, to }, at) => {
    const before = bars[at - 1]?.to ?? from;
    // Less than this is the jitter of a clock.
    return from - before > (to - from) / 10 ? [[before, from]] : [];
  });
}

/** The nearest reading. Off the line, in a gap or past either end, it must be within `reachMs`. */
export function pointNear(
  { points, gaps }: Trace,
  time: number,
  reachMs: number,
): Point | undefined {
  const before = points.findLast((point) => point.time <= time);
  const after = points.find((point) => point.time >= time);
  const isOnLine = before && after && !gaps.some(([from, to]) => from < time && time < to);
  const distance = (point?: Point): number => (point ? Math.abs(point.time - time) : Infinity);
  const nearest = distance(before) <= distance(after) ? before : after;
  return isOnLine || distance(nearest) <= reachMs ? nearest : undefined;
}

export function colourOf(name: string): string {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}
