// The scales and axes of a hydrograph, as uPlot takes them.
import type uPlot from 'uplot';
import { DAY_MS, MINUTE_MS, secondText, unitText } from '../format.ts';
import { type Bars, colourOf, type Drawing, type Period } from './drawing.ts';
import { fontOf, paintBehind, paintInFront } from './paint.ts';

export interface Scene {
  drawing: Drawing;
  period: Period;
}

/** Rain takes so much of the height, from the top. */
const RAIN_SHARE = 0.28;

/** A null between two readings breaks the line. */
export function dataOf({ trace }: Drawing): uPlot.AlignedData {
  const gapStarts = new Set(trace?.gaps.map(([from]) => from));
  const pairs = (trace?.points ?? []).flatMap(({ time, value }): [number, number | null][] =>
    gapStarts.has(time)
      ? [
          [time, value],
          [time + 0.5, null],
        ]
      : [[time, value]],
  );
  // uPlot sets up no scale for a chart with no points.
  if (pairs.length === 0) return [[0], [null]];
  return [pairs.map(([time]) => time), pairs.map(([, value]) => value)];
}

function valueRange({ drawing, period }: Scene): uPlot.Range.MinMax {
  const { trace, amounts, rain, limits } = drawing;
  const points = trace?.points ?? [];
  const inView = points.filter(
    (_, at) =>
      (points[at + 1]?.time ?? Infinity) >= period.from &&
      (points[at - 1]?.time ?? -Infinity) <= period.to,
  );
  const values = [...inView, ...(amounts?.bars ?? []), ...limits].map(({ value }) => value);
  if (amounts) values.push(0);
  if (values.length === 0) return [0, 1];

  const [low, high] = [Math.min(...values), Math.max(...values)];
  const span = high - low || 1;
  return [amounts && low === 0 ? 0 : low - 0.08 * span, high + (rain ? 0.55 : 0.12) * span];
}

/** A round number of millimetres that the tallest bar fits under. */
function rainTop(rain: Bars | undefined): number {
  const most = Math.max(1, ...(rain?.bars ?? []).map(({ value }) => value));
  const power = 10 ** Math.floor(Math.log10(most));
  return power * ([1, 2, 3, 4, 6, 8].find((factor) => factor * power >= most) ?? 10);
}

function timeLabels(
  _: uPlot,
  ticks: number[],
  _axis: number,
  _space: number,
  step: number,
): string[] {
  const texts = ticks.map(secondText);
  return texts.map((text, at) => {
    const isNew = (length: number): boolean =>
      texts[at - 1]?.slice(0, length) !== text.slice(0, length);
    if (step >= 365 * DAY_MS) return text.slice(0, 4);
    if (step >= 28 * DAY_MS) return text.slice(0, 7);
    if (step >= DAY_MS) return `${text.slice(5, 10)}${isNew(4) ? `\n${text.slice(0, 4)}` : ''}`;
    const clock = text.slice(11, step < MINUTE_MS ? 19 : 16);
    return isNew(10) ? `${clock}\n${text.slice(5, 10)}` : clock;
  });
}

export function optionsOf(scene: () => Scene): Omit<uPlot.Options, 'width' | 'height'> {
  const axis = {
    stroke: colourOf('muted'),
    font: fontOf(12),
    labelFont: fontOf(12),
    ticks: { show: false },
    grid: { stroke: colourOf('rule'), width: 1 },
  };
  const { unit, rain, trace, amounts } = scene().drawing;
  const hasValues = trace !== undefined || amounts !== undefined;
  const rainShare = hasValues ? RAIN_SHARE : 0.95;

  return {
    ms: 1,
    legend: { show: false },
    padding: [12, rain ? 0 : 24, 0, hasValues ? 0 : 24],
    cursor: {
      y: false,
      drag: { x: true, setScale: false, dist: 6 },
      bind: { dblclick: () => null },
    },
    scales: {
      x: { range: () => [scene().period.from, scene().period.to] },
      y: { range: () => valueRange(scene()) },
      rain: { dir: -1, range: () => [0, rainTop(scene().drawing.rain) / rainShare] },
    },
    axes: [
      { ...axis, space: 80, size: 44, values: timeLabels },
      {
        ...axis,
        show: hasValues,
        label: unitText(unit),
        size: (_, labels) => 20 + 7 * Math.max(4, ...(labels ?? []).map(({ length }) => length)),
        values: (_, ticks) => ticks.map((tick) => String(Number(tick.toPrecision(12)))),
      },
      {
        ...axis,
        show: rain !== undefined,
        scale: 'rain',
        side: 1,
        label: 'mm',
        stroke: colourOf('rain'),
        grid: { show: false },
        splits: () => [0, 0.5, 1].map((share) => share * rainTop(scene().drawing.rain)),
      },
    ],
    series: [
      {},
      {
        stroke: colourOf('water'),
        fill: colourOf('water-body'),
        fillTo: (plot) => plot.scales.y?.min ?? 0,
        width: 2,
        points: {
          size: 5,
          space: 12,
          fill: colourOf('water'),
          show: true,
          filter: (plot) => lonelyOrSparse(plot),
        },
      },
    ],
    hooks: {
      drawAxes: [(plot) => paintBehind(plot, scene().drawing)],
      draw: [(plot) => paintInFront(plot, scene().drawing)],
    },
  };
}

const MAX_DOTS = 100;

/** The points that get a dot: all where they are few, and else those that no line touches. */
function lonelyOrSparse({ data: [, values = []] }: uPlot): number[] {
  const places = Array.from(values, (_, at) => at);
  if (places.length <= MAX_DOTS) return places;
  return places.filter((at) => (values[at - 1] ?? values[at + 1] ?? null) === null);
}
