import type { JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import uPlot from 'uplot';
import { measureText, minuteText, secondText } from '../format.ts';
import { Flags } from '../parts/marks.tsx';
import { t } from '../preferences.ts';
import {
  type Bar,
  type Bars,
  type Drawing,
  type Period,
  type Point,
  pointNear,
} from './drawing.ts';
import { dataOf, optionsOf, type Scene } from './options.ts';

interface Props extends Scene {
  label: string;
  /** Whether the drawing is still that of another period. */
  isBusy: boolean;
  onPeriod(period: Period): void;
  onPick(point: Point): void;
}

/** Where there is no line, the pointer picks a reading that is no further away than this. */
const REACH_PX = 30;
const WHEEL_ZOOM = 1.3;

interface Pointer {
  left: number;
  time: number;
  point: Point | undefined;
}

function pointerOf(plot: uPlot, { trace }: Drawing): Pointer | undefined {
  const { left = -1 } = plot.cursor;
  if (left < 0) return undefined;

  const time = plot.posToVal(left, 'x');
  const point = trace && pointNear(trace, time, plot.posToVal(left + REACH_PX, 'x') - time);
  return { left: left + plot.over.offsetLeft, time, point };
}

/** Drag to zoom in, turn the wheel to zoom either way, and click a reading to pick it. */
export function Hydrograph(props: Props): JSX.Element {
  const { drawing, period, label, isBusy } = props;
  const frame = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot>();
  const latest = useRef(props);
  latest.current = props;
  const [pointer, setPointer] = useState<Pointer>();

  useLayoutEffect(() => {
    const element = frame.current as HTMLElement;
    const size = (): { width: number; height: number } => ({
      width: element.clientWidth,
      height: element.clientHeight,
    });
    const options = optionsOf(() => latest.current);
    const hooks: uPlot.Hooks.Arrays = {
      ...options.hooks,
      setCursor: [(self) => setPointer(pointerOf(self, latest.current.drawing))],
      setSelect: [(self) => zoomToSelection(self, latest.current)],
    };
    const made = new uPlot({ ...options, ...size(), hooks }, dataOf(drawing), element);
    listen(made, () => latest.current);
    plot.current = made;

    const resizes = new ResizeObserver(() => made.setSize(size()));
    resizes.observe(element);
    return () => {
      resizes.disconnect();
      made.destroy();
    };
  }, [drawing.unit, !drawing.rain, !drawing.trace, !drawing.amounts]);

  useLayoutEffect(() => plot.current?.setData(dataOf(drawing)), [drawing, period.from, period.to]);

  return (
    <div class="hydrograph" aria-busy={isBusy}>
      <div class="plot" ref={frame} role="img" aria-label={label} />
      {pointer && (
        <Tip
          pointer={pointer}
          drawing={drawing}
          isOnRight={pointer.time > (period.from + period.to) / 2}
        />
      )}
    </div>
  );
}

function zoomToSelection(plot: uPlot, { onPeriod }: Props): void {
  const { left, width } = plot.select;
  if (width === 0) return;
  onPeriod({ from: plot.posToVal(left, 'x'), to: plot.posToVal(left + width, 'x') });
  plot.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
}

function listen(plot: uPlot, props: () => Props): void {
  let pressedAt = 0;
  plot.over.addEventListener('mousedown', ({ clientX }) => {
    pressedAt = clientX;
  });
  plot.over.addEventListener('click', ({ clientX }) => {
    const point = pointerOf(plot, props().drawing)?.point;
    if (point && Math.abs(clientX - pressedAt) < 4) props().onPick(point);
  });

  plot.over.addEventListener(
    'wheel',
    (event) => {
      if (event.deltaY === 0) return;
      event.preventDefault();
      const { from, to } = props().period;
      const centre = plot.posToVal(event.offsetX, 'x');
      const factor = WHEEL_ZOOM ** Math.max(-1, Math.min(event.deltaY / 100, 1));
      props().onPeriod({
        from: centre - factor * (centre - from),
        to: centre + factor * (to - centre),
      });
    },
    { passive: false },
  );
}

function Tip({
  pointer,
  drawing,
  isOnRight,
}: {
  pointer: Pointer;
  drawing: Drawing;
  isOnRight: boolean;
}): JSX.Element | null {
  const { left, time, point } = pointer;
  const barIn = (bars: Bars | undefined): Bar | undefined =>
    bars?.bars.find(({ from, to }) => from < time && time <= to);
  const [rain, amount] = [barIn(drawing.rain), barIn(drawing.amounts)];
  if (!point && !rain && !amount) return null;

  const spanText = ({ from, to }: Bar): string => `${minuteText(from)} – ${minuteText(to)}`;

  return (
    <div class={`tip ${isOnRight ? 'leftwards' : ''}`} style={{ left: `${left}px` }}>
      {point && (
        <p>
          <b>{measureText(point.value, drawing.unit)}</b> <Flags flags={point.flags} />
          <small>{secondText(point.time)}</small>
        </p>
      )}
      {amount && (
        <p>
          <b>{measureText(amount.value, drawing.unit)}</b> <Flags flags={amount.flags} />
          <small>{spanText(amount)}</small>
        </p>
      )}
      {rain && (
        <p>
          <b class="rain">{measureText(Number(rain.value.toFixed(2)), 'mm')}</b>{' '}
          <Flags flags={rain.flags} />
          <small>{spanText(rain)}</small>
        </p>
      )}
      {point && <small>{t('Click to see its message', '点击查看原始报文')}</small>}
    </div>
  );
}
