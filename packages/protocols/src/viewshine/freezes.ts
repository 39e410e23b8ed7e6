import { DAY, HOUR, MILLISECOND, MINUTE, type Micros } from '@thalweg/schemas';
import { DateTime } from 'luxon';
import { measure } from '../event.ts';
import { type Decimal, scaled } from '../meters/decimal.ts';
import { fileTimed } from '../meters/records.ts';
import { calendarOf, wallClock } from '../time-zone.ts';
import { Id } from './frame.ts';
import type { Readings } from './readings.ts';

/** A forward and a reverse register. */
export const RECORD_BYTES = 8;

/** The wall-clock time of record `index` of a run that begins at `first`. */
type Stepper = (first: Micros, index: number) => Micros;

export const byDay: Stepper = (first, index) => first + index * DAY;

export const byMonth: Stepper = (first, index) => {
  if (index === 0) return first;
  const start = DateTime.fromMillis(first / MILLISECOND, { zone: 'utc' });
  return start.plus({ months: index }).toMillis() * MILLISECOND;
};

interface Run {
  code: string;
  /** Undefined if the meter has not written it yet. The records are then passed over. */
  first: Micros | undefined;
  count: number;
  step: Stepper;
  isFine?: boolean;
}

/** Frozen registers (冻结数据), oldest first. */
export function readRecords(readings: Readings, { code, first, count, step, isFine }: Run): void {
  const { body, report } = readings;
  const forward: (Decimal | null)[] = [];
  const reverse: (Decimal | null)[] = [];
  while (forward.length < count) {
    forward.push(body.named('frozen forward', isFine ? body.fineVolume() : body.volume()));
    reverse.push(body.named('frozen reverse', isFine ? body.fineVolume() : body.volume()));
  }
  if (first === undefined) return;

  const times = forward.map((_, index) => readings.utc(step(first, index)));
  fileTimed(report, measure(`${code}.1`, 'volume_forward'), times, forward);
  fileTimed(report, measure(`${code}.2`, 'volume_reverse'), times, reverse);
}

/** Appendix 6: one freeze with its time. */
export function readFreeze(readings: Readings, code: string, isFine = false): void {
  const first = readings.wallClock('freeze time', 5);
  readRecords(readings, { code, first, count: 1, step: byDay, isFine });
}

/** The reply of 5.6: one page. Only its first record has a time. */
export function readFreezePage(readings: Readings, id: number): void {
  const { body } = readings;
  const { freezeCountBytes } = body.settings;
  const first = readings.wallClock('first freeze', 5);

  const width = (body.remaining - 2) % RECORD_BYTES;
  if (width !== freezeCountBytes && (width === 1 || width === 2)) {
    const reason = `expected \`freezeCountBytes\` to be ${freezeCountBytes}, found a count of ${width} bytes`;
    throw body.fault('freeze_count', reason);
  }
  const count = body.named('record count', body.uint(freezeCountBytes));
  const interval = body.named('interval', body.uint(2)) * MINUTE;

  if (count * RECORD_BYTES > body.remaining) {
    throw body.fault('length', `expected ${count} records, found ${body.remaining} bytes`);
  }
  if (count > 0 && first === undefined) {
    readings.report.doubt(body.fault('time', 'expected the time of the first record, found none'));
  }
  if (id === Id.timedFreezes && interval === 0 && count > 1) {
    throw body.fault('interval', 'expected the minutes between timed freezes, found 0');
  }

  const byInterval: Stepper = (start, index) => start + index * interval;
  const step = id === Id.timedFreezes ? byInterval : id === Id.dailyFreezes ? byDay : byMonth;
  readRecords(readings, { code: id.toString(16).toUpperCase(), first, count, step });
}

function readValues<Value>(readings: Readings, count: number, read: () => Value): Value[] {
  return readings.body.named('differences', Array.from({ length: count }, read));
}

/**
 * 4000 to 4009: a day's differences between timed freezes. The document says that the slot of
 * midnight holds the day before, without saying in what form, so that one stays unmapped.
 */
function readDayOfDifferences(readings: Readings): void {
  const { body, report } = readings;
  const day = readings.wallClock('day', 3);
  const count = body.remaining / 2;
  if (!Number.isInteger(count) || !Number.isInteger(1440 / count)) {
    throw body.fault('length', `expected values that divide a day, found ${body.remaining} bytes`);
  }
  const values = readValues(readings, count, () => body.measured(2, 3));
  if (day === undefined) return;

  const midnight = readings.utc(day);
  if (body.settings.midnightSlot === 'day-total') {
    report.reading(measure('4000.0', 'unmapped'), midnight, values.shift() ?? null);
  }
  report.intervals(measure('4000', 'consumption'), midnight, DAY / count, values);
}

/** 5000 to 5017: an hour of differences and flows. Its year is that of the arrival, or the last. */
function readHourOfDifferences(readings: Readings): void {
  const { body, report, arrival } = readings;
  const count = body.named('count', body.u8());
  const [month = 0, day = 0, hour = 0] = body.named('hour', body.pairs(3));
  const year = calendarOf(arrival, body.settings.timeZone).year - 2000;
  const start = [year, year - 1]
    .map((candidate) => wallClock(candidate, month, day, hour, 0, 0))
    .find((time) => !Number.isNaN(time) && readings.utc(time) < arrival + DAY);

  if (start === undefined || !Number.isInteger(60 / count)) {
    throw body.fault(
      'time',
      'expected a count that divides an hour, and MMDDhh',
      body.position - 4,
    );
  }
  const values = readValues(readings, 2 * count, () => scaled(body.int(4), 3));
  const column = (offset: number): Decimal[] => values.filter((_, index) => index % 2 === offset);

  const [from, step] = [readings.utc(start), HOUR / count];
  report.intervals(measure('5000.1', 'consumption_net'), from, step, column(0));
  report.series(measure('5000.2', 'flow_rate'), from + step, step, column(1));
}

/** The last row of appendix 6: a date and 48 half hours. */
export const HALF_HOURS_BYTES = 3 + 48 * 4;

export function readHalfHours(readings: Readings): void {
  const { body, report } = readings;
  const day = readings.wallClock('day', 3);
  const values = readValues(readings, 48, () => scaled(body.int(4), 3));
  if (day === undefined) return;
  report.intervals(measure('C003', 'consumption_net'), readings.utc(day), 30 * MINUTE, values);
}

/** A run of data ids, of which the first is the latest record. */
export interface Archive {
  first: number;
  count: number;
  read(readings: Readings): void;
}

/** Appendix 6, by the names that the command `read-stored` takes. 31FF and 70FF are no blocks. */
export const ARCHIVES = {
  monthly: { first: 0x3000, count: 24, read: (readings) => readFreeze(readings, '3000') },
  daily: { first: 0x3100, count: 366, read: (readings) => readFreeze(readings, '3100') },
  'day-of-differences': { first: 0x4000, count: 10, read: readDayOfDifferences },
  'hour-of-differences': { first: 0x5000, count: 24, read: readHourOfDifferences },
  'fine-monthly': {
    first: 0x6000,
    count: 24,
    read: (readings) => readFreeze(readings, '6000', true),
  },
  'fine-daily': {
    first: 0x7000,
    count: 366,
    read: (readings) => readFreeze(readings, '7000', true),
  },
} satisfies Record<string, Archive>;

export function archiveOf(id: number): Archive | undefined {
  return Object.values(ARCHIVES).find(({ first, count }) => id >= first && id < first + count);
}
