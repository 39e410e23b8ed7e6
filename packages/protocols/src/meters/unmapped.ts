import type { Micros } from '@thalweg/schemas';
import { measure } from '../event.ts';
import type { MeterReport } from './report.ts';
import type { MeterReader } from './wire.ts';

/** Keeps an item that the standard does not define: as a number if it can be one, else as hex. */
export function keepUnmapped(
  report: MeterReport,
  code: string,
  time: Micros,
  value: MeterReader,
): void {
  const size = value.remaining;
  if (size >= 1 && size <= 4) {
    report.reading(measure(code, 'unmapped'), time, String(value.named(code, value.uint(size))));
  } else {
    report.property(`unmapped_${code}`, time, value.named(code, value.hex(size)));
  }
}
