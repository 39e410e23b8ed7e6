import { isQuantity, type Micros, QUANTITIES, type Sensor, type Series } from '@thalweg/schemas';

/**
 * Applies a station's sensor map to its series. A series that crosses the start or the end of
 * an entry's validity is split there.
 */
export function applySensorMap(series: Series, sensors: readonly Sensor[]): Series[] {
  const candidates = sensors.filter((sensor) => sensor.code === series.code);
  if (candidates.length === 0) return [series];

  const runs: { sensor: Sensor | undefined; series: Series }[] = [];
  series.values.forEach((value, index) => {
    const time = series.start + index * series.step_us;
    const sensor = candidates.find((candidate) => isValidAt(candidate, time));

    let run = runs.at(-1);
    if (!run || run.sensor !== sensor) {
      run = { sensor, series: { ...relabel(series, sensor), start: time, values: [] } };
      runs.push(run);
    }
    run.series.values.push(sensor && value !== null ? calibrate(value, sensor) : value);
  });
  return runs.map((run) => run.series);
}

function isValidAt({ valid_from: from, valid_to: to }: Sensor, time: Micros): boolean {
  return (from === null || time >= from) && (to === null || time < to);
}

function relabel(series: Series, sensor: Sensor | undefined): Series {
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
function calibrate(value: number, { scale, offset, datum }: Sensor): number {
  return Number((value * scale + offset + datum).toFixed(9)) + 0;
}
