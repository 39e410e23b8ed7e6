import { isQuantity, QUANTITIES, type Sensor, type Series } from '@thalweg/schemas';
import { fromFloat32 } from './meters/decimal.ts';

/** Converts a value from the unit in which it was sent to the catalogue's. */
export type Conversion = (sent: number) => number;

/** Nine decimals, as the sensor map keeps, so that 3.77 ft is 1.149096 m and no more. */
export function convert(sent: number, conversion: Conversion): number {
  return Number(conversion(sent).toFixed(9)) + 0;
}

export const unchanged: Conversion = (sent) => sent;

export function times(factor: number): Conversion {
  return (sent) => sent * factor;
}

/** The decimal that a single-precision float stands for: 8.04 rather than 8.039999962. */
export function decimalOfFloat(float: number): number {
  // Below this size, the nine decimals of `fromFloat32` would drop digits.
  const shortest = Math.abs(float) >= 0.1 ? fromFloat32(float) : null;
  return Number(shortest ?? float.toPrecision(7));
}

/**
 * An entry of the sensor map, for a series that the decoder has already converted. It can rename
 * the series and add an offset and a datum, but it never scales a second time.
 */
export function withoutScale(sensor: Sensor, series: Series): Sensor | undefined {
  const hasSameUnit =
    isQuantity(sensor.quantity) && QUANTITIES[sensor.quantity].unit === series.unit;
  return hasSameUnit ? { ...sensor, scale: 1 } : undefined;
}
