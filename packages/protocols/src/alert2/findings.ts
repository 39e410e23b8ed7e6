import type { HydroEvent, Micros, Series } from '@thalweg/schemas';
import { hexOf, toHex } from '../bytes/hex.ts';
import type { ByteReader } from '../bytes/reader.ts';
import { Fault } from '../fault.ts';
import type { Meaning } from './sensors.ts';
import { STATUS_BITS } from './suites.ts';
import type { SentNumber } from './values.ts';

type Sample = Pick<SentNumber, 'value' | 'flag'>;

/** Files what the reports of one PDU say in its event. */
export class Findings {
  /** Whether sensor 255 has given the next values a time that does not depend on the report's. */
  isTimeFixed = false;
  readonly fixed = new Set<Series>();
  /** For each series of tips, the bucket's count after the last of them. */
  readonly tipCounts: (number | null)[] = [];
  private readonly skipped: { what: string; bytes: string }[] = [];
  private isEmpty = true;

  constructor(private readonly event: HydroEvent) {}

  /** A series has one set of flags, so it is split where its samples' flags differ. */
  add({ measure, toUnit }: Meaning, start: Micros, samples: Sample[], step: Micros = 0): void {
    const { network, station } = this.event;
    const { interval, ...names } = measure;
    this.isEmpty = false;

    for (let first = 0, end = 0; first < samples.length; first = end) {
      const flag = samples[first]?.flag;
      while (end < samples.length && samples[end]?.flag === flag) end++;

      const values = samples
        .slice(first, end)
        .map(({ value }) => (value === null ? null : toUnit(value)));
      const series = {
        network,
        station,
        ...names,
        start: start + first * step,
        step_us: values.length > 1 ? step : 0,
        interval_us: interval,
        values,
        flags: flag ? [flag] : [],
      };
      this.event.series.push(series);
      if (this.isTimeFixed) this.fixed.add(series);
    }

    const bits = samples.at(-1)?.value;
    if (measure.quantity === 'status_bits' && typeof bits === 'number' && bits >= 0) {
      const time = start + (samples.length - 1) * step;
      const conditions = STATUS_BITS.filter((_, bit) => bits & (1 << bit));
      const word = hexOf(bits & 0xff, 2);
      this.event.statuses.push({ station, time, code: measure.code, word, conditions });
    }
  }

  text(code: string, time: Micros, text: string): void {
    this.isEmpty = false;
    this.event.texts.push({ station: this.event.station, time, code, text });
  }

  /** A SET or a GET that someone sent over the air. */
  request(name: 'set' | 'get', time: Micros, content: unknown): void {
    this.isEmpty = false;
    addProperty(this.event, `${name}_request`, time, content);
  }

  /** 2.2.4 has a decoder pass over what it does not know. It is kept, as a property. */
  skip(what: string, reader: ByteReader, size = reader.remaining): void {
    this.skipped.push({ what, bytes: toHex(reader.named(what, reader.take(size))) });
  }

  skipValue(sensor: number, format: number, reader: ByteReader, size: number): void {
    this.skip(`sensor ${sensor} in format ${hexOf(format, 2)}`, reader, size);
  }

  finish(time: Micros): void {
    if (this.skipped.length > 0) addProperty(this.event, 'skipped', time, this.skipped);
    if (!this.isEmpty) return;

    const found = this.skipped[0]?.what ?? 'nothing';
    throw new Fault('alert2.no_report', `expected a report of a known type, found ${found}`);
  }
}

export function addProperty(event: HydroEvent, name: string, time: Micros, value: unknown): void {
  event.properties.push({ station: event.station, time, name, value: JSON.stringify(value) });
}
