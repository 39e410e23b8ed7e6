import { DAY, type Micros } from '@thalweg/schemas';
import { hexOf } from '../bytes/hex.ts';
import { type Measure, measure } from '../event.ts';
import { Fault } from '../fault.ts';
import type { Valve } from '../meters/alarms.ts';
import { type Decimal, scaled } from '../meters/decimal.ts';
import type { MeterReader } from '../meters/wire.ts';
import { clockOf, readTime } from './clock.ts';
import type { Item } from './data-field.ts';
import { type Decoding, type Fields, readFields } from './fields.ts';

const NET = measure('02.00', 'volume_net');
const FORWARD = measure('02.01', 'volume_forward');
const REVERSE = measure('02.02', 'volume_reverse');
const PEAK = measure('02.04', 'flow_rate_peak');
const BATTERY = measure('02.06', 'supply_voltage');
const CURRENT = measure('02.08', 'meter_current_mean', '', DAY);
const CHARGE = measure('02.09', 'charge_used');

const VALVES: Valve[] = ['shut', 'open', 'fault'];
/** In 0.01 V. No meter runs on more. */
const HIGHEST_VOLTAGE = 3000;

/** Table A.5 (实时数据). Returns the time at which the totals were read. */
export function readSnapshot(item: Item, { report, settings }: Decoding): Micros {
  // The time comes after the totals, so nothing is filed until all has been read.
  const values = new Map<Measure, Decimal | null>();
  let time: Micros | undefined;
  let peakTime = Number.NaN;
  let valve: number | undefined;

  const unsigned = (what: Measure, size: number, decimals: number) => (value: MeterReader) =>
    values.set(what, value.named(what.quantity, value.measured(size, decimals)));

  const fields: Fields = {
    0: settings.signedTotal
      ? (value) => values.set(NET, value.named(NET.quantity, scaled(value.int(4), 3)))
      : unsigned(NET, 4, 3),
    1: unsigned(FORWARD, 4, 3),
    2: unsigned(REVERSE, 4, 3),
    3: (value) => {
      time = value.namedTime('time of the totals', readTime(value, settings));
    },
    4: unsigned(PEAK, 2, 3),
    5: (value) => {
      peakTime = value.namedTime('time of the peak', clockOf(settings).read(value));
    },
    6: (value) => values.set(BATTERY, value.named(BATTERY.quantity, readVoltage(value))),
    7: (value) => {
      valve = value.named('valve', value.u8());
    },
    8: unsigned(CURRENT, 2, 3),
    9: unsigned(CHARGE, 6, 0),
  };
  if (item.isBare) for (const read of Object.values(fields)) read(item.value);
  else readFields(item, fields, report);

  if (time === undefined) {
    throw item.value.fault('time', 'expected id 03, the time of the totals, found none');
  }
  if (isUnsignedNet(values)) {
    values.delete(NET);
    const reason = 'expected a net total of forward less reverse, found a negative one';
    report.doubt(new Fault('gers.sign', `${reason}: check the setting signedTotal`));
  }

  for (const [what, value] of values) {
    report.reading(what, what === PEAK && !Number.isNaN(peakTime) ? peakTime : time, value);
  }
  if (valve !== undefined) {
    const state = VALVES[valve];
    if (state) report.valve(state);
    report.status('02.07', time, hexOf(valve, 2), state ? [`valve_${state}`] : []);
  }
  return time;
}

/** The one value whose range is known, so it shows whether the byte order is right. */
function readVoltage(value: MeterReader): Decimal | null {
  const start = value.position;
  const voltage = value.measured(2, 2);

  const both = [value.bytes.readUInt16LE(start), value.bytes.readUInt16BE(start)];
  const [read = 0, reversed = 0] = value.order === 'little' ? both : both.reverse();
  if (read <= HIGHEST_VOLTAGE || reversed > HIGHEST_VOLTAGE) return voltage;

  const reason = `expected a battery's voltage (check the setting byteOrder), found ${voltage} V`;
  throw value.fault('byte_order', reason, start);
}

/** A total past 2^31 litres reads as negative, although far more has gone forward than back. */
function isUnsignedNet(values: Map<Measure, Decimal | null>): boolean {
  const [net = 0, forward = 0, reverse = 0] = [NET, FORWARD, REVERSE].map((what) =>
    Number(values.get(what)),
  );
  return net < 0 && forward - reverse >= 2 ** 31 / 1000;
}
