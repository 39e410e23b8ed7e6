import type { Micros } from '@thalweg/schemas';
import type { Measure } from '../event.ts';
import type { Decimal } from './decimal.ts';
import type { MeterReport } from './report.ts';

/** Files values that each have their own time: as one series if they are evenly spaced. */
export function fileTimed(
  report: MeterReport,
  measure: Measure,
  times: readonly Micros[],
  values: (Decimal | null)[],
): void {
  const [first = 0, second = first] = times;
  const step = second - first;

  if (step > 0 && times.every((time, index) => time === first + index * step)) {
    report.series(measure, first, step, values);
    return;
  }
  for (const [index, time] of times.entries()) report.reading(measure, time, values[index] ?? null);
}
