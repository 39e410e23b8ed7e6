import { type Alert, stationKey } from '@thalweg/schemas';
import type { Table } from '@thalweg/stream';

/** The open alerts of all monitors, by station. It follows the table of alert states. */
export class OpenAlerts {
  private readonly byStation = new Map<string, Map<string, Alert>>();

  constructor(readonly states: Table<'Alert'>) {
    states.watch((key) => this.update(key));
    for (const key of states.keys()) this.update(key);
  }

  at(station: string): Alert[] {
    return [...(this.byStation.get(station)?.values() ?? [])];
  }

  all(): Alert[] {
    return [...this.byStation.values()].flatMap((alerts) => [...alerts.values()]);
  }

  private update(key: string): void {
    const alert = this.states.get(key);
    const station = alert ? stationKey(alert) : key.slice(0, key.indexOf('\n'));
    const open = this.byStation.get(station) ?? new Map<string, Alert>();

    if (alert?.state === 'open') open.set(key, alert);
    else open.delete(key);

    if (open.size > 0) this.byStation.set(station, open);
    else this.byStation.delete(station);
  }
}
