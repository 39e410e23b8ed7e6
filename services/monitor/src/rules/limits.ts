// The rules that need one reading and no history: stage and battery.
import type { ReadingsEvent } from '@thalweg/protocols';
import {
  type AlertRule,
  type Finding,
  type MeterSeries,
  type Micros,
  type Series,
  stationKey,
} from '@thalweg/schemas';
import type { Thresholds } from '@thalweg/stations';
import { findingOf, type Limit, rounded, verdictOn } from '../finding.ts';
import type { MonitorSettings } from '../settings.ts';
import type { Watchlist } from '../watchlist.ts';
import { isBelievable } from './times.ts';

type AnySeries = Series | MeterSeries;
type Hysteresis = MonitorSettings['hysteresis'];

const JUDGED = new Set([
  'stage',
  'stage_upstream',
  'stage_relative',
  'supply_voltage',
  'battery_level',
]);

/** Readings before `oldest` are not judged. */
export function judgeLimits(
  event: ReadingsEvent,
  watchlist: Watchlist,
  hysteresis: Hysteresis,
  oldest: Micros,
): Finding[] {
  const findings = new Map<string, Finding>();

  for (const series of 'series' in event ? event.series : event.instants) {
    if (!JUDGED.has(series.quantity)) continue;
    const { network, station } = 'station' in series ? series : event;
    const thresholds = watchlist.get(stationKey({ network, station }))?.thresholds;
    if (!thresholds || !isOfMainSensor(series) || series.flags.includes('placeholder')) continue;

    const isRelative = series.quantity === 'stage_relative';
    const datum = isRelative ? thresholds.stage_datum : 0;
    if (datum === undefined) continue;
    const subject = isRelative ? 'stage' : series.quantity;

    for (const limit of limitsOn(subject, thresholds, hysteresis)) {
      const { rule, threshold } = limit;
      for (const { time, sent } of valuesOf(series, event.received_at)) {
        // As in the view `levels`, an absolute level goes before a relative one.
        const key = `${network}/${station} ${rule} ${subject} ${time}`;
        if (time < oldest || (isRelative && findings.has(key))) continue;

        const value = rounded(sent + datum);
        const { unit, code } = series;
        const evidence = { value, threshold, unit, code, message_id: event.message_id };
        const condition = { network, station, rule, subject };
        findings.set(key, findingOf(condition, verdictOn(value, limit), time, evidence));
      }
    }
  }
  return [...findings.values()];
}

/** SL 651 numbers its relative levels from 1. */
function isOfMainSensor({ quantity, channel }: AnySeries): boolean {
  return channel === '' || (quantity === 'stage_relative' && channel === '1');
}

function limitsOn(subject: string, thresholds: Thresholds, hysteresis: Hysteresis): Limit[] {
  const limit = (
    rule: AlertRule & keyof Thresholds,
    marginOf: (threshold: number) => number,
    isFloor = false,
  ): Limit[] => {
    const threshold = thresholds[rule];
    if (threshold === undefined) return [];
    return [{ rule, threshold, hysteresis: marginOf(threshold), isFloor }];
  };

  if (subject === 'supply_voltage') {
    return limit('battery_low', (volts) => (volts * hysteresis.batteryPercent) / 100, true);
  }
  if (subject === 'battery_level') {
    return limit('battery_level_low', () => hysteresis.chargePoints, true);
  }
  const fall = (): number => thresholds.stage_hysteresis ?? hysteresis.stageM;
  return [...limit('stage_warning', fall), ...limit('stage_guarantee', fall)];
}

function valuesOf(series: AnySeries, receivedAt: Micros): { time: Micros; sent: number }[] {
  const values = series.values.flatMap((value, index) =>
    value === null ? [] : { time: series.start + index * series.step_us, sent: Number(value) },
  );
  const last = values.at(-1);
  if (!last || isBelievable(last.time, receivedAt)) return values;

  // The whole block moves, since a crest may lie before its last value.
  return values.map(({ time, sent }) => ({ time: receivedAt - (last.time - time), sent }));
}
