import { HOUR } from '@thalweg/schemas';
import { FormatError } from '../format-error.ts';
import { withoutNoise } from './ascii.ts';
import { GAP, isGap, type Point, point } from './points.ts';
import { formatPointInTime } from './time.ts';

/** Clause 4.3, the attribute MESAUS. */
export const PRECIPITATION_FORMS = ['SUMLIN', 'SUML0', 'DELTA', 'INTENS'] as const;
export type PrecipitationForm = (typeof PRECIPITATION_FORMS)[number];

/**
 * The precipitation between each pair and the one before it, as an intensity or as an amount.
 * The first pair only starts the first interval (clause 4.4).
 */
export function precipitationIn(unit: 'mm/h' | 'mm', form: PrecipitationForm, points: Point[]) {
  const isTotal = form === 'SUMLIN' || form === 'SUML0';
  // A gap in a running total loses no rain: the next total still holds it.
  const last = points.length - 1;
  const known = isTotal
    ? points.filter(({ value }, index) => !isGap(value) || index === 0 || index === last)
    : points;

  return known.map((current, index) => {
    const previous = known[index - 1];
    if (!previous) return point(current.time, GAP, current.stamp);

    const hours = (current.time - previous.time) / HOUR;
    const amount = amountBetween(form, previous, current, hours);
    if (amount < 0) {
      throw new FormatError(
        'tstp.precipitation',
        `${form} gives negative precipitation at ${formatPointInTime(current.time)}`,
      );
    }
    return point(
      current.time,
      withoutNoise(unit === 'mm' ? amount : amount / hours),
      current.stamp,
    );
  });
}

function amountBetween(form: PrecipitationForm, previous: Point, current: Point, hours: number) {
  if (form === 'INTENS') return current.value * hours;
  if (form === 'DELTA') return current.value;
  if (form === 'SUML0' && current.value < previous.value) return current.value;
  // The difference of two large totals has fewer sound digits than either.
  return Number((current.value - previous.value).toFixed(9));
}
