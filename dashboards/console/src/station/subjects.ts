// What can be drawn for a station, and how to ask the API for each.
import { call, idPath, type Query, queryText } from '../api.ts';
import {
  type Bars,
  type Drawing,
  gapsBetween,
  type Limit,
  type Period,
  type Trace,
} from '../chart/drawing.ts';
import { isoText } from '../format.ts';
import { labelOf, seriesLabel } from '../labels.ts';
import { t } from '../preferences.ts';
import type { Session } from '../session.ts';
import type { Reading, StationStatus } from '../shapes.ts';

export interface Subject {
  key: string;
  label: string;
  unit: string;
  shape: 'trace' | 'amounts' | 'rain';
  query: Query;
  limits: Limit[];
  /** The series whose readings are listed under the chart. */
  latest: Reading;
}

const RAIN = ['precipitation', 'precipitation_today', 'precipitation_total', 'tip_count'];
/** The first of these that a station has is shown first. */
const PREFERRED = [
  'stage',
  'stage_upstream',
  'consumption',
  'consumption_net',
  'consumption_standard',
  'volume_forward',
  'volume_standard',
  'discharge',
];

const LINE_STEPS = 600;
const BAR_STEPS = 200;

export function keyOf({ quantity, channel, interval_s, code }: Reading): string {
  return [quantity, channel, interval_s, quantity === 'unmapped' ? code : ''].join('\n');
}

export function filterOf({ quantity, channel, interval_s, code }: Reading): Query {
  return { quantity, channel, interval_s, code: quantity === 'unmapped' ? code : undefined };
}

export function rainIn(latest: readonly Reading[]): Reading | undefined {
  return latest.find(({ quantity, value }) => RAIN.includes(quantity) && value !== null);
}

export function subjectsOf(
  session: Session,
  { is_meter }: StationStatus,
  latest: readonly Reading[],
  thresholds: Readonly<Record<string, number>>,
): Subject[] {
  const limit = (name: string, tone: string): Limit[] => {
    const value = thresholds[name];
    const label = labelOf(session.limits.thresholds[name], name);
    return value === undefined ? [] : [{ label, value, tone }];
  };
  const marks = [...limit('stage_warning', 'warning'), ...limit('stage_guarantee', 'critical')];
  const limits: Record<string, Limit[]> = {
    stage: marks,
    stage_upstream: marks,
    supply_voltage: limit('battery_low', 'notice'),
    battery_level: limit('battery_level_low', 'notice'),
  };

  const subjects = latest.map((reading): Subject => {
    const isMain = reading.channel === '';
    const isAmount = session.quantities[reading.quantity]?.kind === 'amount';
    // The view of levels fills in between the stages with relative levels, where there is a datum.
    const isLevel = reading.quantity === 'stage' && isMain;
    return {
      key: keyOf(reading),
      label: seriesLabel(session, reading),
      unit: reading.unit,
      shape: isAmount ? 'amounts' : 'trace',
      query: isLevel
        ? { source: 'level' }
        : { source: is_meter ? 'meter' : 'observations', ...filterOf(reading) },
      limits: (isMain && limits[reading.quantity]) || [],
      latest: reading,
    };
  });

  const relative = subjects.find(
    ({ latest }) => latest.quantity === 'stage_relative' && ['', '1'].includes(latest.channel),
  );
  const hasLevel = subjects.some(({ query }) => query.source === 'level');
  const joined: Subject[] = [];
  if (relative && !hasLevel && thresholds.stage_datum !== undefined) {
    const label = labelOf(session.quantities.stage, 'stage');
    joined.push({
      ...relative,
      key: 'level',
      label,
      query: { source: 'level' },
      limits: marks,
    });
  }
  const rain = rainIn(latest);
  if (rain) {
    const label = t('Rainfall, from all its series', '降雨量（合并各序列）');
    joined.push({
      key: 'rain',
      label,
      unit: 'mm',
      shape: 'rain',
      query: {},
      limits: [],
      latest: rain,
    });
  }

  const rank = ({ key, latest: { quantity, value } }: Subject): number => {
    if (key === 'level') return -1;
    if (value === null) return PREFERRED.length + 2;
    if (PREFERRED.includes(quantity)) return PREFERRED.indexOf(quantity);
    return PREFERRED.length + (key === 'rain' ? 0 : 1);
  };
  return [...joined, ...subjects].sort((a, b) => rank(a) - rank(b));
}

export async function drawingOf(
  subject: Subject,
  rainGauge: Reading | undefined,
  { from, to }: Period,
  signal: AbortSignal,
): Promise<Drawing> {
  const { shape, query, unit, limits, latest } = subject;
  const get = <Part>(route: string, more: Query): Promise<Part> => {
    const text = queryText({ ...more, from: isoText(from), to: isoText(to) });
    return call<Part>(`/stations/${idPath(latest)}/${route}${text}`, { signal });
  };
  const hasRain = rainGauge && shape !== 'amounts';

  const [trace, amounts, rain] = await Promise.all([
    shape === 'trace' ? get<Trace>('trace', { ...query, steps: LINE_STEPS }) : undefined,
    shape === 'amounts' ? get<Bars>('bars', { ...query, steps: BAR_STEPS }) : undefined,
    hasRain ? get<Bars>('bars', { channel: rainGauge.channel, steps: BAR_STEPS }) : undefined,
  ]);
  // A bucket's tips are sent as they happen, so the time between them is no gap.
  const isEvents = shape === 'amounts' && latest.interval_s < 60;
  const gaps = trace?.gaps ?? (isEvents ? [] : gapsBetween((amounts ?? rain)?.bars ?? []));
  return { unit, limits, trace, amounts, rain, gaps };
}
