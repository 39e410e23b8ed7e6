import { DAY, type Micros } from '@thalweg/schemas';
import type { Site } from '../device.ts';
import type { TimeZone } from '../time-zone.ts';

/** What a simulated meter has counted. */
export function litresAt(site: Site, time: Micros): number {
  return Math.round(site.volumeM3(time) * 1000);
}

/** Litres in each of `count` intervals from `from`. */
export function litresPerInterval(site: Site, from: Micros, step: Micros, count: number): number[] {
  const totals = Array.from({ length: count + 1 }, (_, at) => litresAt(site, from + at * step));
  return totals.slice(1).map((total, at) => total - (totals[at] as number));
}

/** The last time, up to `time`, at which a meter's clock showed a whole number of `unit`. */
export function lastWhole(unit: Micros, time: Micros, zone: TimeZone): Micros {
  return zone.toUtc(Math.floor(zone.toWallClock(time) / unit) * unit);
}

/** The midnight that opens the day of a report. One at midnight is about the day before. */
export function startOfReportedDay(time: Micros, zone: TimeZone): Micros {
  return lastWhole(DAY, time - 1, zone);
}

/** Both standards have a meter keep this many days. */
const KEPT = 30 * DAY;

/** The times of a simulated meter's reports that were never acknowledged. */
export class Backlog {
  private unsent: Micros[] = [];
  /** The report that is on its way. */
  private sending: Micros | undefined;
  private latest: Micros | undefined;

  begin(time: Micros): void {
    this.unsent = [...this.unsent.filter((kept) => kept !== time && kept >= time - KEPT), time];
    this.sending = time;
    this.latest = time;
  }

  /** Takes an acknowledgement. `next` is the oldest report that is still owed. */
  acknowledge(): { confirmed: boolean; next: Micros | undefined } {
    const confirmed = this.sending !== undefined && this.sending === this.latest;
    this.unsent = this.unsent.filter((kept) => kept !== this.sending);
    this.sending = this.unsent[0];
    return { confirmed, next: this.sending };
  }
}
