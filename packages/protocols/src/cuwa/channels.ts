import { MILLISECOND, MINUTE, SECOND } from '@thalweg/schemas';
import { measure } from '../event.ts';
import type { Decimal } from '../meters/decimal.ts';
import type { MeterReader } from '../meters/wire.ts';
import type { Decoding } from './decoding.ts';
import type { Item } from './tlv.ts';

const DEVICE_TYPES = ['meter', 'rtu', 'other'];
const TIME_UNITS = [MINUTE, SECOND, MILLISECOND];

/** Table A.10, by type. The letter opens the channel's code. */
const CHANNEL_TYPES = new Map<number, [string, (value: MeterReader) => Decimal | null]>([
  [1, ['P', (value) => String(value.uint(4))]],
  [2, ['S', (value) => String(value.u8())]],
  [3, ['A', (value) => value.float()]],
  [4, ['Q', (value) => String(value.uint(2))]],
  [5, ['M', (value) => String(value.uint(4))]],
]);

/** Table A.9 (常规数据). No channel has a unit, so each is unmapped until a sensor map names it. */
export function readChannels({ value }: Item, { report, settings, time }: Decoding): void {
  const deviceType = value.named('device type', value.u8());
  report.property('device_type', time, DEVICE_TYPES[deviceType] ?? deviceType);

  const start = value.namedTime('start', value.clock(settings.timeZone));
  const unit = TIME_UNITS[value.named('time unit', value.u8())];
  const step = value.named('interval', value.u16()) * (unit ?? 0);
  const count = value.named('count', value.u8());
  if (step === 0 && count > 1) {
    throw value.fault('interval', 'expected an interval above 0, in a unit of 0 to 2');
  }

  while (value.remaining > 0) {
    const type = value.named('channel type', value.u8());
    const [letter, read] = CHANNEL_TYPES.get(type) ?? [];
    if (!read) throw value.fault('channel', `expected a type of table A.10, found ${type}`);

    const channel = String(value.named('channel', value.u8()));
    const code = `${letter}${channel}`;
    const values = Array.from({ length: count }, () => value.named(code, read(value)));
    report.series(measure(code, 'unmapped', channel), start, step, values);
  }
}
