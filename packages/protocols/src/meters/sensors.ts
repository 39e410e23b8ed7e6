import type { MeterEvent, Sensor } from '@thalweg/schemas';
import { applySensorMap } from '../sensor-map.ts';
import { fileSeries } from './report.ts';

/** Applies a meter's sensor map. A series that it gives a new quantity may change its list. */
export function mapMeterSensors(event: MeterEvent, sensors: readonly Sensor[]): void {
  if (sensors.length === 0) return;

  const all = [event.registers, event.amounts, event.instants].flatMap((list) => list.splice(0));
  for (const series of all.flatMap((one) => applySensorMap(one, sensors))) {
    fileSeries(event, series);
  }
}
