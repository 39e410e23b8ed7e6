// What uPlot does not draw by itself: bars of any width, gaps, thresholds and flags.
import uPlot from 'uplot';
import { durationText, measureText } from '../format.ts';
import { t } from '../preferences.ts';
import { type Bar, colourOf, type Drawing, type Limit } from './drawing.ts';

const px = (size: number): number => size * uPlot.pxRatio;

export function fontOf(size: number): string {
  return `${size}px ${getComputedStyle(document.body).fontFamily}`;
}

function clipped({ ctx, bbox }: uPlot, paint: () => void): void {
  ctx.save();
  ctx.beginPath();
  ctx.rect(bbox.left, bbox.top, bbox.width, bbox.height);
  ctx.clip();
  ctx.font = fontOf(px(12));
  paint();
  ctx.restore();
}

export function paintBehind(plot: uPlot, { gaps, rain, amounts }: Drawing): void {
  clipped(plot, () => {
    for (const gap of gaps) paintGap(plot, gap);
    if (rain) paintBars(plot, rain.bars, 'rain', colourOf('rain'));
    if (amounts) paintBars(plot, amounts.bars, 'y', colourOf('water'));
  });
}

export function paintInFront(plot: uPlot, { trace, limits, unit }: Drawing): void {
  const { ctx } = plot;
  clipped(plot, () => {
    for (const limit of limits) paintLimit(plot, limit, unit);

    ctx.setLineDash([]);
    ctx.lineWidth = px(2);
    ctx.strokeStyle = colourOf('flagged');
    for (const { time, value } of trace?.points.filter((point) => point.is_doubtful) ?? []) {
      ctx.beginPath();
      ctx.arc(
        plot.valToPos(time, 'x', true),
        plot.valToPos(value, 'y', true),
        px(5),
        0,
        2 * Math.PI,
      );
      ctx.stroke();
    }
  });
}

function paintBars(plot: uPlot, bars: readonly Bar[], scale: string, colour: string): void {
  const zero = plot.valToPos(0, scale, true);
  plot.ctx.fillStyle = colour;

  for (const { from, to, value } of bars) {
    const left = plot.valToPos(from, 'x', true);
    const width = plot.valToPos(to, 'x', true) - left;
    const height = plot.valToPos(value, scale, true) - zero;
    plot.ctx.fillRect(left, zero, Math.max(width - px(1), px(1.5)), height);
  }
}

function paintGap(plot: uPlot, [from, to]: [number, number]): void {
  const { ctx, bbox } = plot;
  const left = Math.max(plot.valToPos(from, 'x', true), bbox.left);
  const right = Math.min(plot.valToPos(to, 'x', true), bbox.left + bbox.width);
  if (right < left) return;
  ctx.fillStyle = colourOf('gap');
  ctx.fillRect(left, bbox.top, Math.max(right - left, px(2)), bbox.height);

  const label = `${t('No data', '缺测')} ${durationText(to - from)}`;
  if (ctx.measureText(label).width > right - left) return;
  ctx.fillStyle = colourOf('muted');
  ctx.textAlign = 'center';
  ctx.textBaseline = 'middle';
  ctx.fillText(label, (left + right) / 2, bbox.top + bbox.height / 2);
}

function paintLimit(plot: uPlot, { label, value, tone }: Limit, unit: string): void {
  const { ctx, bbox } = plot;
  const y = Math.round(plot.valToPos(value, 'y', true));
  ctx.strokeStyle = colourOf(tone);
  ctx.lineWidth = px(1.5);
  ctx.setLineDash([px(6), px(5)]);
  ctx.beginPath();
  ctx.moveTo(bbox.left, y);
  ctx.lineTo(bbox.left + bbox.width, y);
  ctx.stroke();

  // The guarantee level lies close above the warning level, so their names go apart.
  const isBelow = tone === 'warning';
  ctx.fillStyle = colourOf(tone);
  ctx.textAlign = 'left';
  ctx.textBaseline = isBelow ? 'top' : 'bottom';
  ctx.fillText(`${label} ${measureText(value, unit)}`, bbox.left + px(8), y + px(isBelow ? 6 : -4));
}
