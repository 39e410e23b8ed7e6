import { setMaxListeners } from 'node:events';
import type { Protocol, Site } from '@thalweg/protocols';
import { messageOf, now, sleep } from '@thalweg/runtime';
import { HOUR, MILLISECOND, type Micros, SECOND } from '@thalweg/schemas';
import { siteOf } from './catchment.ts';
import { SimulatedStation, type StationOptions } from './station.ts';

export interface FleetOptions extends Omit<StationOptions, 'station' | 'site'> {
  count: number;
  /** The number of its first station. */
  first?: number;
  stormAt?: Micros;
  /** What its stations measure. By default, each has a site of its own in the catchment. */
  site?: Site;
  /** Tries for each report. A real station makes three. */
  attempts?: number;
  /** Hears of each report that the centre has confirmed. */
  onConfirmed?(station: SimulatedStation, time: Micros): void;
}

/** So many stations send their history at once. */
const CONCURRENCY = 200;
const RETRY_MS = 500;

export function addressOf(protocol: Protocol, number: number): string {
  const address = protocol.sampleStation?.(number) ?? protocol.parseStation(String(number));
  if (address === undefined) throw new Error(`${protocol.name} has no address ${number}`);
  return address;
}

/** Stations of one protocol in one catchment. */
export class Fleet {
  readonly stations: SimulatedStation[];
  confirmed = 0;
  unconfirmed = 0;
  lastError: string | undefined;
  private readonly aborter = new AbortController();

  constructor(private readonly options: FleetOptions) {
    const { protocol, count, first = 1, stormAt } = options;
    setMaxListeners(0, this.aborter.signal);
    this.stations = Array.from({ length: count }, (_, index) => {
      const station = addressOf(protocol, first + index);
      const { site = siteOf(index, stormAt) } = options;
      return new SimulatedStation({ ...options, station, site });
    });
  }

  /** Every station sends a report for each of the times, in order. */
  async report(times: readonly Micros[]): Promise<void> {
    const waiting = this.stations.values();
    const work = async (): Promise<void> => {
      for (const station of waiting) {
        for (const time of times) await this.deliver(station, time);
      }
    };
    await Promise.all(Array.from({ length: CONCURRENCY }, work));
  }

  /** The hourly reports of the past, up to the last whole hour. */
  reportHistory(hours: number): Promise<void> {
    const last = Math.floor(now() / HOUR) * HOUR;
    return this.report(
      Array.from({ length: hours }, (_, index) => last - (hours - 1 - index) * HOUR),
    );
  }

  /** Each station reports once a period, spread evenly over it, until the fleet stops. */
  async keepReporting(periodS: number, rounds = Number.POSITIVE_INFINITY): Promise<void> {
    const { signal } = this.aborter;
    const start = now();
    const work = async (station: SimulatedStation, index: number): Promise<void> => {
      const phase = rounds === 1 ? 0 : index / this.stations.length;
      for (let round = 0; round < rounds && !signal.aborted; round++) {
        const due = start + (round + phase) * periodS * SECOND;
        await sleep(Math.max(due - now(), 0) / MILLISECOND, signal);
        await this.deliver(station, now());
      }
    };
    await Promise.all(this.stations.map(work));
  }

  stop(): void {
    this.aborter.abort();
    for (const station of this.stations) station.close();
  }

  private async deliver(station: SimulatedStation, time: Micros): Promise<void> {
    const { signal } = this.aborter;
    const { attempts = 3, onConfirmed } = this.options;

    for (let attempt = 1; !signal.aborted; attempt++) {
      try {
        await station.report(time);
        this.confirmed++;
        onConfirmed?.(station, time);
        return;
      } catch (error) {
        if (signal.aborted) return;
        this.lastError = messageOf(error);
      }
      if (attempt >= attempts) {
        this.unconfirmed++;
        return;
      }
      await sleep(RETRY_MS, signal);
    }
  }
}
