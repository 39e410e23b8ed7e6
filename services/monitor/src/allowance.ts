import { HOUR, MINUTE, type Micros, type StationId, stationKey } from '@thalweg/schemas';
import type { MonitorSettings } from './settings.ts';

type Rates = Pick<MonitorSettings['backfill'], 'perMinute' | 'perStationHour'>;

/** How many more commands may be queued now, given those that all monitors have queued. */
export class Allowance {
  private leftInAll: number;
  private readonly spent = new Map<string, number>();

  constructor(
    private readonly rates: Rates,
    queued: readonly (StationId & { requestedAt: Micros })[],
    now: Micros,
  ) {
    this.leftInAll = rates.perMinute;
    for (const command of queued) {
      const [key, age] = [stationKey(command), now - command.requestedAt];
      if (age < MINUTE) this.leftInAll--;
      if (age < HOUR) this.spent.set(key, (this.spent.get(key) ?? 0) + 1);
    }
  }

  get isUsedUp(): boolean {
    return this.leftInAll <= 0;
  }

  /** Says whether one more command may go to the station, and counts it if so. */
  take(station: string): boolean {
    const spent = this.spent.get(station) ?? 0;
    if (this.isUsedUp || spent >= this.rates.perStationHour) return false;

    this.leftInAll--;
    this.spent.set(station, spent + 1);
    return true;
  }
}
