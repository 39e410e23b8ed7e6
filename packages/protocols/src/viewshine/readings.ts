import type { Micros } from '@thalweg/schemas';
import { toHex } from '../bytes/hex.ts';
import type { Measure } from '../event.ts';
import type { Decimal } from '../meters/decimal.ts';
import type { MeterReport } from '../meters/report.ts';
import type { DateSize, ViewshineReader } from './values.ts';

/** The data field of one uplink, and the event that it fills. */
export class Readings {
  constructor(
    readonly body: ViewshineReader,
    readonly report: MeterReport,
    readonly arrival: Micros,
  ) {}

  /** Files the value that was read last. */
  keep(measure: Measure, time: Micros, value: Decimal | null): void {
    this.report.reading(measure, time, this.body.named(measure.quantity, value));
  }

  /** Files what was read last as a property. */
  property(name: string, time: Micros, value: unknown): void {
    this.report.property(name, time, this.body.named(name, value));
  }

  /** A time on the meter's own clock. Undefined if it is blank, or no time, which is a doubt. */
  wallClock(name: string, size: DateSize): Micros | undefined {
    const { body } = this;
    const start = body.position;
    const isBlank = body.isBlank(size);
    const time = body.wallClock(size);
    body.namedTime(name, Number.isNaN(time) ? time : this.utc(time));
    if (!Number.isNaN(time)) return time;

    if (!isBlank) {
      const reason = `expected a date in \`dateCoding\` and \`dateOrder\`, found ${toHex(body.bytes, start, body.position)}`;
      this.report.doubt(body.fault('time', reason, start));
    }
    return undefined;
  }

  utc(wallClock: Micros): Micros {
    return this.body.settings.timeZone.toUtc(wallClock);
  }
}
