import type { JSX } from 'preact';
import { agoText, HOUR_MS, valueText } from '../format.ts';
import { Empty } from '../parts/panel.tsx';
import { t } from '../preferences.ts';
import { stationHref } from '../route.ts';
import type { State, StationId } from '../shapes.ts';

export interface River extends StationId {
  name: string;
  time: string;
  stage: number;
  warning: number;
  guarantee: number | null;
  /** Each hour in Unix seconds, with its highest stage. */
  course: [number, number][];
}

const HOUR_S = 3600;
const COURSE_S = 48 * HOUR_S;
const TREND_S = 2 * HOUR_S;
/** A smaller change in that time is ripple. */
const STEADY_M = 0.03;
const OLD_MS = 2 * HOUR_MS;

export function Rivers({ rivers }: { rivers: River[] }): JSX.Element {
  if (rivers.length === 0) {
    return (
      <Empty>
        {t(
          'No gauge with a warning level has reported in two days.',
          '近两日没有设定警戒水位的测站上报。',
        )}
      </Empty>
    );
  }
  return (
    <div class="scroller rivers">
      {rivers.map((river) => (
        <RiverRow key={stationHref(river)} river={river} />
      ))}
    </div>
  );
}

function toneOf({ stage, warning, guarantee }: River): State {
  if (guarantee !== null && stage >= guarantee) return 'critical';
  return stage >= warning ? 'warning' : 'notice';
}

function trendOf({ stage, time, course }: River): string {
  if (Date.now() - Date.parse(time) > OLD_MS) return agoText(time);
  const until = Date.parse(time) / 1000 - TREND_S;
  const [, earlier] = course.findLast(([hour]) => hour <= until) ?? [];
  if (earlier === undefined) return '';
  if (Math.abs(stage - earlier) < STEADY_M) return t('→ steady', '→ 平');
  return stage > earlier ? t('↑ rising', '↑ 涨') : t('↓ falling', '↓ 落');
}

function RiverRow({ river }: { river: River }): JSX.Element {
  const excess = river.stage - river.warning;
  return (
    <a class={`river ${toneOf(river)}`} href={stationHref(river)}>
      <span class="name">
        {river.name || river.station}
        <small>{trendOf(river)}</small>
      </span>
      <Course {...river} />
      <span class="number">
        <b>
          {excess < 0 ? '−' : '+'}
          {Math.abs(excess).toFixed(2)}
        </b>
        <small>{valueText(river.stage, 'm')} m</small>
      </span>
    </a>
  );
}

function Course({ course, warning }: River): JSX.Element {
  const levels = [...course.map(([, stage]) => stage), warning];
  const [low, high] = [Math.min(...levels), Math.max(...levels)];
  const start = Date.now() / 1000 - COURSE_S;
  const x = (hour: number): number => (100 * (hour - start)) / COURSE_S;
  const y = (stage: number): number => 28 - (26 * (stage - low)) / (high - low || 1);

  // A missing hour breaks the line.
  const runs: [number, number][][] = [];
  course.forEach(([hour, stage], at) => {
    if (hour - (course[at - 1]?.[0] ?? 0) > HOUR_S) runs.push([]);
    runs.at(-1)?.push([x(hour), y(stage)]);
  });

  return (
    <svg viewBox="0 0 100 30" preserveAspectRatio="none" aria-hidden="true">
      <path
        class="water"
        d={runs.map((run) => `M${run[0]?.[0]},30L${run.join('L')}V30Z`).join('')}
      />
      <path class="limit" d={`M0,${y(warning)}H100`} />
      <path class="line" d={runs.map((run) => `M${run.join('L')}h0`).join('')} />
    </svg>
  );
}
