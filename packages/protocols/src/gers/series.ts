import { MINUTE, type Micros } from '@thalweg/schemas';
import { measure } from '../event.ts';
import { type Decimal, scaled } from '../meters/decimal.ts';
import type { MeterReader } from '../meters/wire.ts';
import { readTime } from './clock.ts';
import type { Item } from './data-field.ts';
import { type Decoding, readFields } from './fields.ts';

const NET = measure('05.03', 'consumption_net');
const FORWARD = measure('06.03', 'consumption');
const REVERSE = measure('06.03R', 'consumption_reverse');

interface Grid {
  from: Micros;
  step: Micros;
  count: number;
}

/** Table A.6 (周期数据): signed litres for each interval. */
export function readIntervals(item: Item, decoding: Decoding): void {
  readRecords(item, decoding, (value, { from, step, count }) => {
    const net: Decimal[] = [];
    while (net.length < count) net.push(value.named(NET.quantity, scaled(value.int(2), 3)));
    decoding.report.intervals(NET, from, step, net);
  });
}

/** Table A.7 (密集周期数据): litres forward, then litres back, for each interval. */
export function readDense(item: Item, decoding: Decoding): void {
  readRecords(item, decoding, (value, { from, step, count }) => {
    const forward: (Decimal | null)[] = [];
    const reverse: (Decimal | null)[] = [];
    while (forward.length < count) {
      forward.push(value.named(FORWARD.quantity, value.measured(2, 3)));
      reverse.push(value.named(REVERSE.quantity, value.measured(2, 3)));
    }
    decoding.report.intervals(FORWARD, from, step, forward);
    decoding.report.intervals(REVERSE, from, step, reverse);
  });
}

/** Both tables open with a start, a step and a count. */
function readRecords(
  item: Item,
  { report, settings }: Decoding,
  read: (value: MeterReader, grid: Grid) => void,
): void {
  let start: Micros | undefined;
  let step = 0;
  let count: number | undefined;

  const records = (value: MeterReader): void => {
    if (count === 0) return;
    if (start === undefined || step === 0 || count === undefined) {
      throw value.fault('series', 'expected a start, an interval and a count before the records');
    }
    const from = settings.recordTime === 'interval-start' ? start : start - step;
    read(value, { from, step, count });
  };

  const fields = {
    0(value: MeterReader): void {
      // A meter with no dense run may fill the block with zeros.
      if (value.isFilledWith(0, 6)) value.named('no start', value.hex(6));
      else start = value.namedTime('start', readTime(value, settings));
    },
    1(value: MeterReader): void {
      step = value.named('interval in minutes', value.u8()) * MINUTE;
    },
    2(value: MeterReader): void {
      count = value.named('count', value.u8());
    },
    3: records,
  };
  readFields(item, fields, report);
}
