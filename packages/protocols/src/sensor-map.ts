import {
  isQuantity,
  type MeterSeries,
  type Micros,
  QUANTITIES,
  type Sensor,
  type Series,
} from '@thalweg/schemas';
import { calibrated } from './meters/decimal.ts';

type AnySeries = Series | MeterSeries;

/**
 * Applies a station's sensor map to its series. A series that crosses the start or the end of
 * an entry's validity is split there.
 */
export function applySensorMap<S extends AnySeries>(series: S, sensors: readonly Sensor[]): S[] {
  const candidates = sensors.filter((sensor) => sensor.code === series.code);
  if (candidates.length === 0) return [series];

  const runs: { sensor: Sensor | undefined; series: S }[] = [];
  series.values.forEach((value, index) => {
    const time = series.start + index * series.step_us;
    const sensor = candidates.find((candidate) => isValidAt(candidate, time));

    let run = runs.at(-1);
    if (!run || run.sensor !== sensor) {
      run = { sensor, series: { ...relabel(series, sensor), start: time, values: [] } };
      runs.push(run);
    }
    const values: (number | string | null)[] = run.series.values;
    values.push(sensor && value !== null ? calibrate(value, sensor) : value);
  });
  return runs.map((run) => run.series);
}

function isValidAt({ valid_from: from, valid_to: to }: Sensor, time: Micros): boolean {
  return (from === null || time >= from) && (to === null || time < to);
}

function relabel<S extends AnySeries>(series: S, sensor: Sensor | undefined): S {
  if (!sensor) return { ...series, flags: [...series.flags] };

  const { quantity } = sensor;
  return {
    ...series,
    quantity,
    unit: isQuantity(quantity) ? QUANTITIES[quantity].unit : '',
    channel: sensor.channel ?? series.channel,
    flags: [...series.flags, 'calibrated'],
  };
}

/** Rounded to nine decimals, so that 0.1 + 0.2 is stored as 0.3. */
function calibrate(value: number | string, sensor: Sensor): number | string | null {
  if (typeof value === 'string') return calibrated(value, sensor);

  const { scale, offset, datum } = sensor;
  return Number((value * scale + offset + datum).toFixed(9)) + 0;
}
