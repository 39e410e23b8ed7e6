import type { Flag, HydroEvent, Micros, Quantity, Series } from '@thalweg/schemas';
import type { ByteReader } from '../bytes/reader.ts';
import { type Measure, measure } from '../event.ts';
import type { Value } from './numbers.ts';
import type { Dialect } from './settings.ts';

/** One value of one sensor, not yet given a time. */
export interface Sample extends Measure {
  value: Value;
  /** Its meaning rests on something that neither the frame nor a setting says. */
  isAssumed?: boolean;
}

/** Notes 3.1: sensors of one type are numbered from 1, and keep their place when they fail. */
export function sampleOf(name: string, sensor: number, quantity: Quantity, value: Value): Sample {
  return { ...measure(`${name}${sensor}`, quantity, sensor > 1 ? `${sensor}` : ''), value };
}

/** How the values of one data type are laid out. */
export interface DataType {
  name: string;
  /** Whether these bytes have the length of a whole number of values. */
  fits(values: Buffer, dialect: Dialect): boolean;
  /** Reads one sensor's record. */
  read(reader: ByteReader, sensor: number, dialect: Dialect): Sample[];
}

/** A data type whose records all have one size. */
export interface RecordType extends DataType {
  size: number;
}

export function recordType(name: string, size: number, read: DataType['read']): RecordType {
  return { name, size, fits: (values) => values.length % size === 0, read };
}

export function addSample(event: HydroEvent, time: Micros, sample: Sample): Series {
  const { quantity, channel, unit, code, interval, value, isAssumed } = sample;
  const isInvalid = Number.isNaN(value);
  const flags: Flag[] = [];
  if (isInvalid) flags.push('invalid');
  if (isAssumed) flags.push('assumed');

  const series: Series = {
    network: event.network,
    station: event.station,
    quantity,
    channel,
    unit,
    code,
    start: time,
    step_us: 0,
    interval_us: interval,
    values: [isInvalid ? null : value],
    flags,
  };
  event.series.push(series);
  return series;
}

export function addProperty(event: HydroEvent, time: Micros, name: string, value: unknown): void {
  event.properties.push({ station: event.station, time, name, value: JSON.stringify(value) });
}
