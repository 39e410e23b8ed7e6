import type { Sensor } from '@thalweg/schemas';
import { Decimal as DecimalJs } from 'decimal.js';
import { z } from 'zod';

/** An exact decimal such as `-12.050`. Meter readings are never held in a float. */
export type Decimal = string;

/** What a `MeterSeries` can hold on each side of the point. */
const WHOLE_DIGITS = 29;
const DECIMALS = 9;

/** `units` × 10^-`decimals`: `scaled(12050, 3)` is `12.050`, and `scaled(12, -2)` is `1200`. */
export function scaled(units: number | bigint, decimals: number): Decimal {
  if (typeof units === 'number' && !Number.isSafeInteger(units)) {
    throw new RangeError(`expected a whole number of units, found ${units}`);
  }
  const sign = units < 0 ? '-' : '';
  const digits = String(units).slice(sign.length);
  if (decimals <= 0) return digits === '0' ? digits : sign + digits + '0'.repeat(-decimals);

  const padded = digits.padStart(decimals + 1, '0');
  return `${sign}${padded.slice(0, -decimals)}.${padded.slice(-decimals)}`;
}

/** The inverse of `scaled`. Undefined unless the text is a whole number of those units. */
export function unitsOf(text: string, decimals: number): bigint | undefined {
  const [, whole, fraction = ''] = /^([+-]?\d+)(?:\.(\d+))?$/.exec(text) ?? [];
  if (whole === undefined || /[1-9]/.test(fraction.slice(decimals))) return undefined;
  return BigInt(whole + fraction.slice(0, decimals).padEnd(decimals, '0'));
}

/**
 * The shortest decimal that names the same single-precision float, so 0.3f is `0.3` rather than
 * `0.300000012`. Null for NaN, an infinity, or a size that no series can hold.
 */
export function fromFloat32(value: number): Decimal | null {
  if (!(Math.abs(value) < 10 ** WHOLE_DIGITS)) return null;

  let precision = 1;
  while (precision < 9 && Math.fround(Number(value.toPrecision(precision))) !== value) precision++;

  const [mantissa = '', exponent] = value.toExponential(precision - 1).split('e');
  const decimals = precision - 1 - Number(exponent);
  if (decimals <= DECIMALS) return scaled(Number(mantissa.replace('.', '')), decimals);
  return scaled(Math.round(value * 10 ** DECIMALS), DECIMALS);
}

const Exact = DecimalJs.clone({ precision: 80 });

/** The sum, with as many decimals as the longest term. */
export function sumOf(...terms: Decimal[]): Decimal {
  const decimals = Math.max(0, ...terms.map((term) => term.split('.')[1]?.length ?? 0));
  return Exact.sum(0, ...terms).toFixed(decimals);
}

/** value × scale + offset + datum, to nine decimals. Null if no series can hold the result. */
export function calibrated(value: Decimal, { scale, offset, datum }: Sensor): Decimal | null {
  const result = new Exact(value).times(scale).plus(offset).plus(datum);
  return result.abs().lt(`1e${WHOLE_DIGITS}`) ? result.toDecimalPlaces(DECIMALS).toFixed() : null;
}

/**
 * A command's argument in m3, yuan or the like, read as the whole units that go on the wire.
 * A value finer than a unit is refused, never rounded.
 */
export function decimalArgument(
  decimals: number,
  maxUnits: number,
  minUnits = 0,
): z.ZodType<number, string | number> {
  const range = `${scaled(minUnits, decimals)} to ${scaled(maxUnits, decimals)}`;
  const expected = `expected ${range}, in steps of ${scaled(1, decimals)}`;

  return z.union([z.string(), z.number()], { error: expected }).transform((given, context) => {
    const units = unitsOf(String(given).trim(), decimals);
    if (units !== undefined && units >= minUnits && units <= maxUnits) return Number(units);
    context.addIssue(expected);
    return z.NEVER;
  });
}
