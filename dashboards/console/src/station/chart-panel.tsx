import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import type { Drawing, Period } from '../chart/drawing.ts';
import { Hydrograph } from '../chart/hydrograph.tsx';
import {
  countText,
  DAY_MS,
  durationText,
  HOUR_MS,
  MINUTE_MS,
  measureText,
  minuteText,
} from '../format.ts';
import { useLoading, useSettled } from '../loading.ts';
import { Choice } from '../parts/form.tsx';
import { Loaded, Panel } from '../parts/panel.tsx';
import { t } from '../preferences.ts';
import { messageHref } from '../route.ts';
import type { Reading } from '../shapes.ts';
import { drawingOf, type Subject } from './subjects.ts';

/** With no end, it ends now, and moves on as readings arrive. */
export interface View {
  span: number;
  end?: number;
}

const YEAR_MS = 365 * DAY_MS;
const SHORTEST_MS = 5 * MINUTE_MS;
const LONGEST_MS = 40 * YEAR_MS;
const ZOOMING_MS = 120;
/** In a longer period one more reading moves no pixel, and asking again reads all the others. */
const LONGEST_LIVE_MS = 60 * DAY_MS;

export function periodOf({ span, end }: View): Period {
  // A little room, so that the latest reading does not lie on the edge.
  const to = end ?? Date.now() + span / 50;
  return { from: Math.round(to - span), to: Math.round(to) };
}

function viewOf({ from, to }: Period): View {
  const span = Math.min(Math.max(to - from, SHORTEST_MS), LONGEST_MS);
  const end = Math.max((from + to + span) / 2, span);
  return end >= Date.now() ? { span } : { span, end };
}

interface Props {
  subject: Subject;
  rainGauge: Reading | undefined;
  /** It changes when something has arrived, for any time. */
  news: string;
  view: View;
  onView(view: View): void;
}

export function ChartPanel({ subject, rainGauge, news, view, onView }: Props): JSX.Element {
  const settled = useSettled(view, ZOOMING_MS);
  const isLong = settled.span > LONGEST_LIVE_MS;
  const drawing = useLoading(
    JSON.stringify([subject.query, subject.limits, settled, isLong || news]),
    (signal) => drawingOf(subject, rainGauge, periodOf(settled), signal),
    (isLong ? 15 : 1) * MINUTE_MS,
  );
  const period = useMemo(() => periodOf(view), [view, drawing.data]);
  const shift = (share: number) => () =>
    onView(viewOf({ from: period.from + share * view.span, to: period.to + share * view.span }));

  const spans = [
    [HOUR_MS, t('1 h', '1 小时')],
    [DAY_MS, t('24 h', '24 小时')],
    [3 * DAY_MS, t('3 d', '3 天')],
    [7 * DAY_MS, t('7 d', '7 天')],
    [30 * DAY_MS, t('30 d', '30 天')],
    [YEAR_MS, t('1 y', '1 年')],
    [10 * YEAR_MS, t('10 y', '10 年')],
  ] as const;
  const tools = (
    <span class="row tight">
      <span class={`badge ${view.end ? 'unheard' : 'online'}`}>
        {view.end ? `${minuteText(period.from)} – ${minuteText(period.to)}` : t('Live', '实时')}
      </span>
      <button type="button" aria-label={t('Earlier', '向前')} onClick={shift(-0.5)}>
        ‹
      </button>
      <button
        type="button"
        aria-label={t('Later', '向后')}
        disabled={!view.end}
        onClick={shift(0.5)}
      >
        ›
      </button>
      <Choice
        options={spans.map(([span, label]) => [String(span), label])}
        value={view.end ? '' : String(view.span)}
        onChange={(span) => onView({ span: Number(span) })}
      />
    </span>
  );

  return (
    <Panel title={subject.label} kind="chart-panel" tools={tools}>
      <Loaded from={drawing}>
        {(drawn) => (
          <>
            <Hydrograph
              label={subject.label}
              drawing={drawn}
              period={period}
              isBusy={drawing.isBehind}
              onPeriod={(chosen) => onView(viewOf(chosen))}
              onPick={({ received_at }) =>
                location.assign(messageHref(subject.latest, received_at))
              }
            />
            <Caption drawing={drawn} period={period} />
          </>
        )}
      </Loaded>
    </Panel>
  );
}

/** The chart in words: for whoever cannot see it, and for whoever must write the figures down. */
function Caption({ drawing, period }: { drawing: Drawing; period: Period }): JSX.Element {
  const { trace, rain, amounts, unit } = drawing;
  const points = trace?.points.filter(({ time }) => time >= period.from && time <= period.to) ?? [];
  const [peak] = points.toSorted((a, b) => b.value - a.value);
  const gaps = drawing.gaps.filter(([from, to]) => to > period.from && from < period.to);
  const bars = rain ?? amounts;
  const total = bars?.bars.reduce((sum, { value }) => sum + value, 0) ?? 0;
  // A station may send longer amounts than the step that was asked for.
  const shortest = Math.min(...(bars?.bars ?? []).map(({ from, to }) => to - from));
  const step = durationText(Math.max((bars?.step_s ?? 0) * 1000, shortest), true);

  return (
    <footer class="caption">
      {points.length === 0 && !bars?.bars.length && (
        <span>{t('No readings in this period', '该时段没有数据')}</span>
      )}
      {peak && (
        <span>
          <i class="key water" /> {t('Highest', '最高')} <b>{measureText(peak.value, unit)}</b>{' '}
          {minuteText(peak.time)}
        </span>
      )}
      {bars && bars.bars.length > 0 && (
        <span>
          <i class={`key ${rain ? 'rain' : 'water'}`} />{' '}
          {rain ? t('Rain', '累计降雨') : t('Total', '合计')}{' '}
          <b>{measureText(Number(total.toFixed(rain ? 1 : 6)), rain ? 'mm' : unit)}</b>{' '}
          {t(`in steps of ${step}`, `时段长 ${step}`)}
        </span>
      )}
      {gaps.length > 0 && (
        <span>
          <i class="key gap" /> {t('Gaps', '缺测时段')} <b>{countText(gaps.length)}</b>
        </span>
      )}
      {points.some((point) => point.is_doubtful) && (
        <span>
          <i class="key flagged" /> {t('Flagged readings', '可疑数据')}
        </span>
      )}
      <small>{t('Drag or scroll to zoom', '拖动或滚动以缩放')}</small>
    </footer>
  );
}
