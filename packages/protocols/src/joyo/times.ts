import { type Micros, SECOND } from '@thalweg/schemas';
import type { MeterReader, MeterWriter } from '../meters/wire.ts';
import { clockDigits, type TimeZone, wallClock } from '../time-zone.ts';
import type { Settings } from './settings.ts';

type Epoch = Pick<Settings, 'epoch' | 'timeZone'>;

/** The time of a record, from its seconds since 1970. */
export function timeOf(seconds: number, { epoch, timeZone }: Epoch): Micros {
  return epoch === 'local' ? timeZone.toUtc(seconds * SECOND) : seconds * SECOND;
}

export function secondsOf(time: Micros, { epoch, timeZone }: Epoch): number {
  return Math.floor((epoch === 'local' ? timeZone.toWallClock(time) : time) / SECOND);
}

/** Data format 15: minute, hour, day, month and year, in BCD. */
export function readClock(data: MeterReader, zone: TimeZone): Micros {
  const start = data.position;
  const pair = (): number => data.bcd(1);
  const [minute, hour, day, month, year] = [pair(), pair(), pair(), pair(), pair()];

  const local = wallClock(year, month, day, hour, minute, 0);
  if (Number.isNaN(local)) throw data.fault('time', 'expected a time as mmhhDDMMYY in BCD', start);
  return zone.toUtc(local);
}

export function writeClock(data: MeterWriter, time: Micros, zone: TimeZone): MeterWriter {
  return data.bytes(Buffer.from(clockDigits(time, zone).slice(0, 10), 'hex').reverse());
}
