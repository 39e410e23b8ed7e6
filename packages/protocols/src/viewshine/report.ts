import { DAY, type Micros } from '@thalweg/schemas';
import { toHex } from '../bytes/hex.ts';
import { ascii, bitSet, readLayout, whole } from '../meters/layout.ts';
import { PARAMETER_BITS, type ViewshineLayout } from './forms.ts';
import { byDay, HALF_HOURS_BYTES, readFreeze, readHalfHours, readRecords } from './freezes.ts';
import { MEASURED, readTotals } from './measured.ts';
import { KEY_VERSION } from './parameters.ts';
import type { Readings } from './readings.ts';
import { readStatusWords } from './status.ts';
import type { DateStyle, ViewshineReader } from './values.ts';

/** 5.2. */
export const REGISTRATION: ViewshineLayout = {
  vendor: whole(2, ''),
  model: ascii(16, ''),
  key_version: KEY_VERSION,
  cipher_serial: whole(1, ''),
  modes: bitSet(1, PARAMETER_BITS, ''),
  imei: ascii(15, ''),
  imsi: ascii(15, ''),
};

export const Reason = { periodic: 0x01, commandDone: 0x03, window: 0x05, manual: 0x06 } as const;

/** 5.4: why the meter reports. */
const REASONS: Readonly<Record<number, string>> = {
  1: 'periodic',
  2: 'button',
  3: 'command_done',
  4: 'fixed_time',
  5: 'online_window',
  6: 'manual',
  7: 'other',
  8: 'account_closed',
  9: 'account_transferred',
  10: 'abnormality',
  11: 'meter_exchanged',
  12: 'initialised',
  14: 'arrears',
  16: 'alarm',
};

/** The size of a report with three status words, by the first edition that has it. */
export const REPORT_BYTES = { 'v1.0': 103, 'v1.01': 105, 'v1.1': 109, 'v2.5': 121 } as const;

const SIZES: readonly number[] = Object.values(REPORT_BYTES);

const DATE_STYLES: DateStyle[] = [
  { dateCoding: 'bcd', dateOrder: 'printed' },
  { dateCoding: 'bcd', dateOrder: 'reversed' },
  { dateCoding: 'binary', dateOrder: 'printed' },
  { dateCoding: 'binary', dateOrder: 'reversed' },
];

export function readRegistration({ body, report, arrival }: Readings): void {
  for (const [name, value] of Object.entries(readLayout(body, REGISTRATION))) {
    report.property(name, arrival, value);
  }
}

/** 5.4. Its length says which edition it is. `version` is asked only where the length is unknown. */
export function readReport(readings: Readings, version: number): void {
  const { body, report } = readings;
  const { statusWords } = body.settings;
  const length = body.remaining;
  const edition = editionOf(length, statusWords);

  const reason = body.u8();
  body.named('reason', REASONS[reason] ?? reason);
  const time = readClock(readings);
  report.event.sent_at = time;
  report.property('reason', time, REASONS[reason] ?? reason);

  readTotals(readings, time);
  MEASURED.flow.read(readings, time);
  readFreeze(readings, '3000');
  const first = readings.wallClock('first daily freeze', 5);
  readRecords(readings, { code: '3100', first, count: 5, step: byDay });
  MEASURED.battery.read(readings, time);
  MEASURED.signal.read(readings, time);

  const otherCount = statusWords === 3 ? 4 : 3;
  if (!edition && editionOf(length, otherCount)) {
    readStatusWords(readings, time, 3);
    const reason = `expected a report with ${statusWords} status words, found ${length} bytes`;
    throw body.fault('status_words', `${reason}: set \`statusWords\` to ${otherCount}`);
  }
  readStatusWords(readings, time, statusWords);

  readLaterFields(readings, time, edition?.size ?? sizeOfVersion(version));
  if (edition?.hasHalfHours) readHalfHours(readings);
}

function readLaterFields(readings: Readings, time: Micros, size: number): void {
  const { body } = readings;
  readings.property('reports_failed_since_last', time, { count: body.uint(2) });
  readings.property('cipher_serial', time, body.u8());
  if (size < REPORT_BYTES['v1.01']) return;

  readings.property('timed_freeze_interval', time, { minutes: body.uint(2) });
  if (size < REPORT_BYTES['v1.1']) return;

  MEASURED.pressure.read(readings, time);
  MEASURED.water_temperature.read(readings, time);
  if (size >= REPORT_BYTES['v2.5']) MEASURED.prepayment.read(readings, time);
}

function editionOf(
  length: number,
  statusWords: number,
): { size: number; hasHalfHours: boolean } | undefined {
  const hasHalfHours = length > HALF_HOURS_BYTES;
  const size = length - 2 * (statusWords - 3) - (hasHalfHours ? HALF_HOURS_BYTES : 0);
  return SIZES.includes(size) ? { size, hasHalfHours } : undefined;
}

function sizeOfVersion(version: number): number {
  if (version >= 25) return REPORT_BYTES['v2.5'];
  return version >= 11 ? REPORT_BYTES['v1.1'] : REPORT_BYTES['v1.01'];
}

/** A clock that is far from the arrival, but near it in another style, betrays a wrong setting. */
export function judgeClock(
  body: ViewshineReader,
  arrival: Micros,
): { time: Micros; betterStyle?: DateStyle } {
  const start = body.position;
  const readIn = (style: DateStyle): Micros => {
    body.position = start;
    const time = body.wallClock(7, style);
    return Number.isNaN(time) ? time : body.settings.timeZone.toUtc(time);
  };
  const isNear = (time: Micros): boolean => Math.abs(time - arrival) < 2 * DAY;

  const time = readIn(body.settings);
  return isNear(time)
    ? { time }
    : { time, betterStyle: DATE_STYLES.find((style) => isNear(readIn(style))) };
}

/** 2000. Without it nothing else has a time. */
export function readClock({ body, arrival }: Readings): Micros {
  const start = body.position;
  const { time, betterStyle: better } = judgeClock(body, arrival);
  if (!better && !Number.isNaN(time)) return body.namedTime('clock', time);

  const found = toHex(body.bytes, start, body.position);
  const advice = better
    ? `: set \`dateCoding\` to ${better.dateCoding} and \`dateOrder\` to ${better.dateOrder}`
    : '';
  throw body.fault('time', `expected a clock as YYMMDDWWhhmmss, found ${found}${advice}`, start);
}
