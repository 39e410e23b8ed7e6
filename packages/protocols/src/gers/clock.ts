import type { Micros } from '@thalweg/schemas';
import { toHex } from '../bytes/hex.ts';
import type { Clock } from '../meters/forms.ts';
import type { MeterReader } from '../meters/wire.ts';
import { clockDigits, wallClock } from '../time-zone.ts';
import type { Settings } from './settings.ts';

const TIME_BYTES = 6;

/** The standard gives YYMMDDhhmmss in six bytes, and not whether they are BCD. */
export function clockOf({ clockForm, timeZone }: Settings): Clock {
  if (clockForm === 'bcd') {
    return {
      read: (reader) => reader.clockOrNaN(timeZone),
      write: (writer, time) => writer.clock(time, timeZone),
    };
  }
  return {
    read(reader) {
      const next = (): number => reader.u8();
      const local = wallClock(next(), next(), next(), next(), next(), next());
      return Number.isNaN(local) ? local : timeZone.toUtc(local);
    },
    write(writer, time) {
      for (const pair of clockDigits(time, timeZone).match(/../g) ?? []) writer.u8(Number(pair));
    },
  };
}

/** A time that readings depend on. */
export function readTime(reader: MeterReader, settings: Settings): Micros {
  const start = reader.position;
  const time = clockOf(settings).read(reader);
  if (!Number.isNaN(time)) return time;

  const found = toHex(reader.bytes, start, start + TIME_BYTES);
  const reason = `expected YYMMDDhhmmss (check the setting clockForm), found ${found}`;
  throw reader.fault('time', reason, start);
}
