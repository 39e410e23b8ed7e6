import { setTimeout as sleep } from 'node:timers/promises';
import { decodeMessage, protocolNamed, readingsOf } from '@thalweg/protocols';
import { now } from '@thalweg/runtime';
import { DAY, HOUR } from '@thalweg/schemas';
import { addressOf, SimulatedStation, siteOf } from '@thalweg/simulator';
import { expect } from 'vitest';
import { atEnd } from '../support/scratch.ts';
import { eventually } from '../support/wait.ts';

const sl651 = protocolNamed('sl651');
const settings = sl651.settings.parse({});
const profile = { registered: true, settings, secrets: {}, sensors: [] };

const keyOf = ({ station, quantity, channel, interval, time }) =>
  [station, quantity, channel, interval, time].join(' ');

/** What is wrong with the rows, given the readings that were acknowledged. Other rows may be there. */
export function discrepancies(acknowledged: Map<string, number>, rows) {
  const found = new Map();
  for (const row of rows) found.set(keyOf(row), [...(found.get(keyOf(row)) ?? []), row.value]);

  const problems = [];
  for (const [key, value] of acknowledged) {
    const values = found.get(key) ?? [];
    if (values.length === 0) problems.push(`lost: ${key}`);
    else if (values.length > 1) problems.push(`duplicated: ${key}`);
    else if (values[0] !== value) problems.push(`wrong: ${key}`);
  }
  return problems;
}

let fleets = 0;

/** Stations that report hour after hour, each until it is confirmed, and write down what was. */
export class LedgerFleet {
  /** The value of each reading. */
  readonly acknowledged = new Map<string, number>();
  reports = 0;
  private readonly stations: SimulatedStation[];
  private readonly running: Promise<void>[];
  private isStopped = false;

  constructor(port: number, { count = 12, pauseMs = 150 } = {}) {
    const first = 1000 * ++fleets;
    const target = { transport: 'tcp', host: '127.0.0.1', port };
    this.stations = Array.from({ length: count }, (_, index) => {
      const station = addressOf(sl651, first + index);
      return new SimulatedStation({
        protocol: sl651,
        station,
        site: siteOf(index),
        settings,
        target,
        patienceMs: 5000,
      });
    });
    this.running = this.stations.map((station) => this.run(station, pauseMs));
    atEnd(() => this.stop());
  }

  /** Waits until so many more reports have been confirmed. */
  async progress(reports = 24) {
    const goal = this.reports + reports;
    await eventually(() => expect(this.reports).toBeGreaterThanOrEqual(goal));
  }

  async stop() {
    this.isStopped = true;
    for (const station of this.stations) station.close();
    await Promise.all(this.running);
  }

  rowsIn(thalweg, view = 'observations') {
    const stations = this.stations.map(({ options }) => `'${options.station}'`);
    return thalweg.sql(`
      SELECT station, quantity, channel, interval_s * 1e6 AS interval, toUnixTimestamp64Micro(t) AS time, value
      FROM (SELECT * EXCEPT time, time AS t FROM ${view}) WHERE station IN (${stations})`);
  }

  /** Requires that reports are still confirmed, then stops and checks. */
  async verify(thalweg) {
    await this.progress();
    await this.stop();
    await this.verifyStopped(thalweg);
  }

  /** Requires that SQL comes to hold every acknowledged reading, once, with its value. */
  async verifyStopped(thalweg) {
    expect(this.reports).toBeGreaterThan(0);
    await eventually(async () =>
      expect(discrepancies(this.acknowledged, await this.rowsIn(thalweg)).slice(0, 5)).toEqual([]),
    );
  }

  private async run(station: SimulatedStation, pauseMs: number) {
    let time = Math.floor(now() / HOUR) * HOUR - 360 * DAY;

    while (!this.isStopped) {
      const isConfirmed = await station.report(time).then(
        () => true,
        () => false,
      );
      if (isConfirmed) {
        this.note(station.options, time);
        time += HOUR;
      }
      await sleep(pauseMs);
    }
  }

  private note(options, time: number) {
    const [bytes] = sl651.createDevice(options).report(time, now());
    const message = {
      id: '',
      network: 'sl651',
      station: options.station,
      transport: 'tcp',
      received_at: now(),
      bytes,
    };
    for (const reading of readingsOf(decodeMessage(sl651, message, () => profile).event)) {
      this.acknowledged.set(keyOf(reading), reading.value);
    }
    this.reports++;
  }
}
