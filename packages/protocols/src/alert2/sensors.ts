import type { Sensor, Series } from '@thalweg/schemas';
import { type Measure, measure } from '../event.ts';
import type { StationProfile } from '../protocol.ts';
import { convert, times, withoutScale } from '../sent-units.ts';
import type { Settings } from './settings.ts';
import { METRIC_SUITE, STATUS_SUITE, type SuiteField, US_SUITE } from './suites.ts';

/** Figure 2-5. */
export const RAIN_SENSOR = 0;

/** What a sensor's numbers mean. */
export interface Meaning {
  measure: Measure;
  toUnit(sent: number): number;
}

const asSent = (sent: number): number => sent;

const RECOMMENDED = {
  none: [],
  'recommended-us': [...US_SUITE, ...STATUS_SUITE],
  'recommended-metric': [...METRIC_SUITE, ...STATUS_SUITE],
};

/** An integer counts steps of the field's resolution. A float is in the field's unit. */
export function meaningOfField(field: SuiteField, isInteger = true): Meaning {
  const step = isInteger ? field.resolution : 1;
  return {
    measure: measure(String(field.sensor), field.quantity),
    toUnit: (sent) => convert(sent * step, field.conversion),
  };
}

/** A value of report type 1 or 7 has no unit. The station's own map goes before the ready-made. */
export function meaningOfSensor(
  sensor: number,
  isInteger: boolean,
  station: StationProfile<Settings>,
): Meaning {
  const unmapped = { measure: measure(String(sensor), 'unmapped'), toUnit: asSent };
  const { sensorIds } = station.settings;
  if (sensorIds === 'none' || isInMap(sensor, station)) return unmapped;
  // A float here may be inches or millimetres as well as tips.
  if (sensor === RAIN_SENSOR) return isInteger ? meaningOfBucket(sensor, station) : unmapped;

  const field = RECOMMENDED[sensorIds].find((candidate) => candidate.sensor === sensor);
  return field ? meaningOfField(field, isInteger) : unmapped;
}

/** The running count of a tipping bucket, whose size is never sent. */
export function meaningOfBucket(sensor: number, station: StationProfile<Settings>): Meaning {
  const { mmPerTip } = station.settings;
  const [code, channel] = [String(sensor), channelOfBucket(sensor)];
  if (mmPerTip === undefined || isInMap(sensor, station)) {
    return { measure: measure(code, 'tip_count', channel), toUnit: asSent };
  }
  return {
    measure: measure(code, 'precipitation_total', channel),
    toUnit: (count) => convert(count, times(mmPerTip)),
  };
}

export function channelOfBucket(sensor: number): string {
  return sensor === RAIN_SENSOR ? '' : String(sensor);
}

function isInMap(sensor: number, { sensors }: StationProfile<Settings>): boolean {
  return sensors.some(({ code }) => code === String(sensor));
}

/** One sensor may report in several types, so an entry of the map cannot treat them all alike. */
export function adaptSensor(sensor: Sensor, series: Series): Sensor | undefined {
  switch (series.quantity) {
    case 'unmapped':
      return sensor;
    case 'tip_count':
      // The same count may come in a general report, and must then be the same series.
      return { ...sensor, channel: sensor.channel ?? '' };
    case 'tips':
      return undefined;
    default:
      return withoutScale(sensor, series);
  }
}
