import { type MeterEvent, MINUTE, type Micros, type Quantity, SECOND } from '@thalweg/schemas';
import { measure } from '../event.ts';
import { Fault } from '../fault.ts';
import { type Decimal, scaled } from '../meters/decimal.ts';
import type { MeterReader } from '../meters/wire.ts';
import { celsius, type Decoding, type Row, readRows } from './decoding.ts';
import { type Item, itemsOf, Tag } from './tlv.ts';

const DESCRIPTOR = 0x01;
const DESCRIPTOR_BYTES = 12;
const TIME_UNITS = [MINUTE, SECOND];
const MOST_DECIMALS = 3;

/** Bytes per value, in the items that hold one value for each interval. */
const ARRAYS = new Map([
  [0x03, 2],
  [0x05, 2],
  [0x07, 2],
  [0x08, 4],
  [0x0a, 4],
]);

type Read = (value: MeterReader) => Decimal | null;

/** Where the intervals lie. */
interface Grid {
  from: Micros;
  step: Micros;
  count: number;
}

/** Table A.8 (水表数据), and table A.14 (密集数据), which is its first eight rows. */
export function readMeterData(item: Item, decoding: Decoding): void {
  const { report, settings } = decoding;
  const isDense = item.tag === Tag.dense;
  const items = [...itemsOf(item.value)];

  const { decimals, ...timing } = readDescriptor(item, items, decoding);
  const grid = gridOf(timing, countOf(items, isDense), isDense, decoding);
  const time = timeOfTotals(grid, decoding);
  // A dense run may end hours before the report that carries it, so its totals stay apart.
  const channel = isDense ? 'dense' : '';

  const single = (quantity: Quantity, size: number, read: Read): Row => ({
    size,
    read(value, code) {
      const found = value.named(quantity, read(value));
      if (time === undefined) return;
      checkOneTotal(report.event, code, time, found);
      report.reading(measure(code, quantity, channel), time, found);
    },
  });
  const array = (quantity: Quantity, read: Read, isAmount: boolean): Row => ({
    read(value, code) {
      const values: (Decimal | null)[] = [];
      while (value.remaining > 0) values.push(value.named(quantity, read(value)));
      if (!grid) return;

      const { from, step } = grid;
      if (isAmount) report.intervals(measure(code, quantity), from, step, values);
      else report.series(measure(code, quantity), from + step, step, values);
    },
  });

  const signed = (size: number) => (value: MeterReader) => scaled(value.int(size), decimals);
  const unsigned = (size: number) => (value: MeterReader) => value.measured(size, decimals);
  const volumes = {
    2: single('volume_net', 4, signed(4)),
    3: array('consumption_net', signed(2), true),
    4: single('volume_forward', 4, unsigned(4)),
    5: array('consumption', unsigned(2), true),
    6: single('volume_reverse', 4, unsigned(4)),
    7: array('consumption_reverse', unsigned(2), true),
    8: array('flow_rate', (value) => value.measured(4, settings.flowDecimals), false),
  };
  const water = {
    9: single('water_temperature', 2, celsius),
    10: array('water_pressure', (value) => value.measured(4, 0), false),
    11: single('ph', 1, (value) => readPh(value, decoding)),
    12: single('residual_chlorine', 4, (value) => value.float()),
    13: single('turbidity', 4, (value) => value.float()),
  };

  const rest = items.filter(({ tag }) => tag !== DESCRIPTOR);
  readRows(item.tag, rest, isDense ? volumes : { ...volumes, ...water }, decoding);
}

interface Timing {
  start: Micros;
  unit: Micros;
  /** 数据间隔数: the length of an interval in `unit`, or the number of intervals. */
  field: number;
}

/** Row 01 (数据属性). */
function readDescriptor(
  item: Item,
  items: Item[],
  { settings }: Decoding,
): Timing & { decimals: number } {
  const [{ value } = item, ...others] = items.filter(({ tag }) => tag === DESCRIPTOR);
  if (value === item.value || value.remaining !== DESCRIPTOR_BYTES || others.length > 0) {
    throw value.fault('descriptor', `expected one item 01 of ${DESCRIPTOR_BYTES} bytes`);
  }

  const start = value.namedTime('start', value.clock(settings.timeZone));
  const unit = TIME_UNITS[value.named('time unit', value.u8())];
  const decimals = value.named('decimals of m3', value.u8());
  if (unit === undefined || decimals > MOST_DECIMALS) {
    throw value.fault('descriptor', 'expected a time unit of 0 or 1, and a volume unit of 0 to 3');
  }
  const field = value.named('interval', value.u16());
  value.named('groups in the batch', value.u16());
  return { start, unit, field, decimals };
}

/** N, which only the lengths of the arrays give. */
function countOf(items: Item[], isDense: boolean): number {
  let count = 0;
  for (const { tag, value } of items) {
    const width = ARRAYS.get(tag);
    if (width === undefined || value.remaining === 0 || (isDense && tag > 0x08)) continue;

    const found = value.remaining / width;
    if (!Number.isInteger(found)) {
      throw value.fault(
        'size',
        `expected values of ${width} bytes, found ${value.remaining} in all`,
      );
    }
    count = Math.max(count, found);
  }
  return count;
}

/** Undefined where the length of an interval is in doubt. No series is then filed. */
function gridOf(
  { start, unit, field }: Timing,
  count: number,
  isDense: boolean,
  { report, settings, time }: Decoding,
): Grid | undefined {
  const { intervalField, recordTime } = settings;
  const fixedStep = (isDense ? settings.denseIntervalS : settings.intervalS) * SECOND;
  const step = intervalField === 'count' ? fixedStep : field * unit;
  const from = recordTime === 'interval-start' ? start : start - step;
  if (count === 0) return { from: start, step, count };

  // Where the field equals N it could be either, unless the series ends at the freeze time.
  const isEither = field === count && from + count * step !== time;
  const isWrong = intervalField === 'count' ? field !== count : step === 0;
  if (!isWrong && !(intervalField === 'auto' && isEither)) return { from, step, count };

  const reason = `expected to tell the length of an interval, found ${field} with ${count} values`;
  report.doubt(new Fault('cuwa.interval', `${reason}: check the setting intervalField`));
  return undefined;
}

function timeOfTotals(grid: Grid | undefined, { settings, time }: Decoding): Micros | undefined {
  if (settings.totalAt === 'header') return time;
  if (!grid) return undefined;
  return settings.totalAt === 'series-start' ? grid.from : grid.from + grid.count * grid.step;
}

/** Two days in one frame have two totals. They cannot both be as of the header's time. */
function checkOneTotal(event: MeterEvent, code: string, time: Micros, found: Decimal | null): void {
  const other = event.registers.find((series) => series.code === code && series.start === time);
  if (!other || other.values[0] === found) return;

  // Which block the time belongs to is not known, so none of their totals is kept.
  event.registers.length = 0;
  const reason = `expected one total ${code} for one time, found two`;
  throw new Fault('cuwa.total_time', `${reason}: check the setting totalAt`);
}

function readPh(value: MeterReader, { report, settings }: Decoding): Decimal | null {
  const ph = value.measured(1, settings.phDecimals);
  if (Number(ph) <= 14) return ph;

  const reason = `expected a pH of up to 14, found ${ph}`;
  report.doubt(new Fault('cuwa.scale', `${reason}: check the setting phDecimals`));
  return null;
}
