import { hasSteps, isGap, type Point, type Points, type Shape, type Span } from '../points.ts';
import { formatPointInTime } from '../time.ts';
import { Canvas, Ink } from './canvas.ts';
import { type Tick, timeTicks, valueTicks } from './ticks.ts';

export interface Plot {
  title: string;
  shape: Shape;
  focus: Span;
  width: number;
  height: number;
}

/** The points that fall on one column of pixels, with no gap between them. */
interface Column {
  index: number;
  first: Point;
  last: Point;
  lowest: number;
  highest: number;
  /** The point before `first`, which may be a gap. */
  before: Point | undefined;
}

/** Where a time and a value lie on the canvas. */
interface Axes {
  x(time: number): number;
  y(value: number): number;
}

/** Clause 4.17: a PNG of the points in the focus, with a title and labelled axes. */
export async function plot(points: Points, options: Plot): Promise<Buffer> {
  const columns = await columnsOf(points, options);
  const canvas = new Canvas(options.width, options.height);

  const values = columns.flatMap(({ lowest, highest }) => [lowest, highest]);
  if (options.shape === 'amount' || values.length === 0) values.push(0);
  const count = Math.max(2, options.height / (6 * canvas.textHeight));
  const axes = drawAxes(
    canvas,
    options,
    valueTicks(Math.min(...values), Math.max(...values), count),
  );

  for (const column of columns) drawColumn(canvas, axes, options, column);
  if (columns.length === 0) {
    canvas.text((canvas.width - canvas.textWidth('no data')) / 2, canvas.height / 3, 'no data');
  }
  return canvas.png(options.title);
}

/** Reduces any number of points to what can be seen of them. No peak is lost. */
async function columnsOf(points: Points, { focus, width }: Plot): Promise<Column[]> {
  const columns: Column[] = [];
  let before: Point | undefined;

  for await (const batch of points) {
    for (const current of batch) {
      const { time, value } = current;
      const index = Math.floor(((time - focus.from) / (focus.to - focus.from || 1)) * width);
      const column = columns.at(-1);

      if (!isGap(value) && column?.index === index) {
        column.last = current;
        column.lowest = Math.min(column.lowest, value);
        column.highest = Math.max(column.highest, value);
      } else if (!isGap(value)) {
        columns.push({
          index,
          first: current,
          last: current,
          lowest: value,
          highest: value,
          before,
        });
      }
      before = current;
    }
  }
  return columns;
}

function drawAxes(canvas: Canvas, { title, focus }: Plot, levels: Tick[]): Axes {
  const line = canvas.textHeight;
  const left = Math.max(...levels.map(({ label }) => canvas.textWidth(label))) + line;
  const right = canvas.width - line;
  const top = 3 * line;
  const bottom = canvas.height - 4 * line;

  const lowest = levels[0]?.at ?? 0;
  const range = (levels.at(-1)?.at ?? 0) - lowest || 1;
  const axes: Axes = {
    x: (time) => left + ((time - focus.from) / (focus.to - focus.from || 1)) * (right - left),
    y: (value) => bottom - ((value - lowest) / range) * (bottom - top),
  };

  for (const { at, label } of levels) {
    canvas.rectangle(left, axes.y(at), right - left, 1, Ink.GRID);
    canvas.text(left - canvas.textWidth(label) - line / 2, axes.y(at) - line / 2, label);
  }
  for (const { at, label } of timeTicks(focus, (right - left) / canvas.textWidth('0000-00-00  '))) {
    const start = axes.x(at) - canvas.textWidth(label) / 2;
    const fits = start >= 0 && start + canvas.textWidth(label) <= canvas.width;
    canvas.rectangle(axes.x(at), top, 1, bottom - top, Ink.GRID);
    if (fits) canvas.text(start, bottom + line * 0.75, label);
  }

  canvas.rectangle(left, top, 1, bottom - top, Ink.LABEL);
  canvas.rectangle(left, bottom, right - left, 1, Ink.LABEL);
  canvas.text(left, line, title);
  const period = `${formatPointInTime(focus.from)} - ${formatPointInTime(focus.to)}`;
  canvas.text(left, canvas.height - 1.5 * line, period);
  return axes;
}

function drawColumn(canvas: Canvas, { x, y }: Axes, { shape, focus }: Plot, column: Column): void {
  const { first, last, lowest, highest, before } = column;
  const start = x(before?.time ?? focus.from);

  if (shape === 'momentary') {
    canvas.rectangle(x(first.time) - 2, y(highest) - 2, 5, y(lowest) - y(highest) + 5, Ink.SERIES);
    return;
  }
  if (shape === 'amount') {
    const top = y(Math.max(highest, 0));
    const height = y(Math.min(lowest, 0)) - top + 1;
    canvas.rectangle(start, top, Math.max(x(last.time) - start, 1), height, Ink.SERIES);
    return;
  }

  canvas.line(x(first.time), y(lowest), x(first.time), y(highest), Ink.SERIES);
  if (hasSteps(shape))
    canvas.line(start, y(first.value), x(first.time), y(first.value), Ink.SERIES);
  if (before && !isGap(before.value)) {
    const end = hasSteps(shape) ? start : x(first.time);
    canvas.line(start, y(before.value), end, y(first.value), Ink.SERIES);
  }
}
