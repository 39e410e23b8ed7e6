import {
  type Flag,
  isQuantity,
  type MeterEvent,
  type MeterSeries,
  type Micros,
  QUANTITIES,
  type Quantity,
} from '@thalweg/schemas';
import type { Measure } from '../event.ts';
import type { Fault } from '../fault.ts';
import type { AlarmName, Valve } from './alarms.ts';
import type { Decimal } from './decimal.ts';

/** They go down as well as up, so they are no counters. Bills rest on them all the same. */
const BALANCES = new Set<Quantity>(['balance', 'volume_remaining']);

/** The catalogue decides which list of the event a series belongs in, so all protocols agree. */
export function fileSeries(event: MeterEvent, series: MeterSeries): void {
  const quantity = isQuantity(series.quantity) ? series.quantity : 'unmapped';
  const { kind } = QUANTITIES[quantity];

  if (kind === 'counter' || BALANCES.has(quantity)) event.registers.push(series);
  else if (kind === 'amount') event.amounts.push(series);
  else event.instants.push(series);
}

/** Fills a meter event, item by item, so that a fault keeps all that came before it. */
export class MeterReport {
  private firstDoubt: Fault | undefined;

  constructor(readonly event: MeterEvent) {}

  /** Notes a fault that spoils one item only. The rest of the message is still read. */
  doubt(fault: Fault): void {
    this.firstDoubt ??= fault;
  }

  /** Throws the first doubt, so that it becomes a dead letter. */
  finish(): void {
    if (this.firstDoubt) throw this.firstDoubt;
  }

  /** One reading. If the measure has an interval, `time` is its end. */
  reading(measure: Measure, time: Micros, value: Decimal | null, flags: Flag[] = []): void {
    this.series(measure, time, 0, [value], flags);
  }

  /** Readings at `first`, `first + step` and so on. */
  series(
    { quantity, channel, unit, code, interval }: Measure,
    first: Micros,
    step: Micros,
    values: (Decimal | null)[],
    flags: Flag[] = [],
  ): void {
    if (values.length === 0) return;
    fileSeries(this.event, {
      quantity,
      channel,
      unit,
      code,
      start: first,
      step_us: values.length === 1 ? 0 : step,
      interval_us: interval,
      values,
      flags: [...flags],
    });
  }

  /** Amounts over adjoining intervals, the first of which begins at `from`. */
  intervals(
    measure: Measure,
    from: Micros,
    length: Micros,
    values: (Decimal | null)[],
    flags: Flag[] = [],
  ): void {
    this.series({ ...measure, interval: length }, from + length, length, values, flags);
  }

  valve(state: Valve): void {
    this.event.valve = state;
  }

  /** `name` is one of `ALARMS`, unless the condition is peculiar to the protocol. */
  alarm(name: AlarmName | (string & {}), code: string, time: Micros, active = true): void {
    this.event.alarms.push({ station: this.event.station, time, name, code, active });
  }

  /** `word` is in hex, most significant first. */
  status(code: string, time: Micros, word: string, conditions: string[] = []): void {
    this.event.statuses.push({ station: this.event.station, time, code, word, conditions });
  }

  /** A setting, a version or another fact about the meter. Never a secret. */
  property(name: string, time: Micros, value: unknown): void {
    const json = JSON.stringify(value ?? null);
    this.event.properties.push({ station: this.event.station, time, name, value: json });
  }

  attachment(code: string, time: Micros, mediaType: string, content: Buffer): void {
    const { station } = this.event;
    this.event.attachments.push({ station, time, code, media_type: mediaType, content });
  }
}
