import { DAY, type Micros } from '@thalweg/schemas';
import { measure } from '../event.ts';
import type { Valve } from '../meters/alarms.ts';
import { type Decimal, scaled } from '../meters/decimal.ts';
import { BILLING_NAMES, REASONS } from './events.ts';
import { VALVE_CONTROL } from './forms.ts';
import { HOURS, type Readings } from './readings.ts';
import type { Settings } from './settings.ts';
import { AMOUNT_BYTES } from './values.ts';

/** In the other two states the customer's button decides where the valve stands. */
const CERTAIN_VALVES: Readonly<Record<string, Valve>> = {
  forced_shut: 'shut',
  forced_open: 'open',
  fault: 'fault',
};

/** The size of a daily record after its time, without its hours. */
const RECORD_BYTES = { plain: 44, corrected: 69 };

/** 6.3.1 and 6.3.2, after the meter's number. */
export function readReport(readings: Readings): void {
  const { body, report, isCorrected } = readings;
  const time = readings.time('clock');
  report.event.sent_at = time;

  const control = readValveControl(readings, time);
  const reason = body.u8();
  report.property('reason', time, body.named('reason', REASONS[reason] ?? reason));
  const { billing, hasHours } = readModes(readings, time);
  readRadio(readings, time);
  readTariffState(readings, time);

  const register = readings.registers('total', time);
  const standardBefore = isCorrected ? body.named('day_standard', body.amount()) : undefined;
  const workingBefore = body.named('day', body.amount());
  const isStandardFlow = isCorrected && body.settings.flowConditions === 'standard';
  readings.keep(
    'flow',
    isStandardFlow ? 'flow_rate_standard' : 'flow_rate',
    time,
    scaled(body.uint(4), 2),
  );

  readings.prepayment(billing, time);
  if (isCorrected) readings.correction(time);
  readings.batteries(time);

  const freeze = latestFreeze(time, body.settings);
  const use = hasHours ? readings.hours(freeze, register) : undefined;
  filePreviousDay(readings, freeze, { standardBefore, workingBefore, register, use });

  fileValve(readings, control, readings.status(time));
  body.named('is last', body.u8() === 1);
  readings.events(time);
}

/** The replies of 6.3.3 and 6.3.4, after the meter's number. They do not hold the meter's clock. */
export function readHistory(readings: Readings, arrival: Micros): void {
  const { body, isCorrected } = readings;
  const control = readValveControl(readings, arrival);
  const { billing, hasHours } = readModes(readings, arrival);
  fileValve(readings, control, readings.status(arrival));
  body.named('is last', body.u8() === 1);
  body.named('frame number', body.uint(2));

  const count = body.named('record count', body.u8());
  for (let index = 0; index < count; index++) {
    const time = readings.timeOrDoubt('freeze time');
    if (Number.isNaN(time)) {
      const size = RECORD_BYTES[isCorrected ? 'corrected' : 'plain'];
      body.named('record', body.take(size + (hasHours ? HOURS * AMOUNT_BYTES : 0)));
      continue;
    }

    const register = readings.registers('day', time);
    readings.prepayment(billing, time);
    if (isCorrected) readings.correction(time);
    readings.batteries(time);
    if (hasHours) readings.hours(time, register);
  }
  readings.events(arrival);
}

/** The meter's last daily freeze at or before `time`. */
export function latestFreeze(time: Micros, { timeZone, freezeTime }: Settings): Micros {
  const days = Math.floor((timeZone.toWallClock(time) - freezeTime) / DAY);
  return timeZone.toUtc(days * DAY + freezeTime);
}

function readValveControl({ body, report }: Readings, time: Micros): string {
  const control = body.named('valve control', VALVE_CONTROL.read(body));
  report.property('valve_control', time, control);
  return String(control);
}

function fileValve({ body, report }: Readings, control: string, status: Buffer): void {
  const bit = body.settings.valveShutBit;
  let valve = CERTAIN_VALVES[control];
  if (bit !== undefined && valve !== 'fault') {
    valve = (status.readUInt8(bit >> 3) >> (bit & 7)) & 1 ? 'shut' : 'open';
  }
  if (valve) report.valve(valve);
}

/** Fields 6 and 7. Without the way of billing, volume could not be told from money. */
function readModes(
  { body, report }: Readings,
  time: Micros,
): { billing: number; hasHours: boolean } {
  const billing = body.u8();
  const name = BILLING_NAMES[billing];
  if (name === undefined) {
    throw body.fault(
      'billing',
      `expected a way of billing from 0 to 3, found ${billing}`,
      body.position - 1,
    );
  }
  report.property('billing', time, body.named('billing', name));
  return { billing, hasHours: body.named('has hours', body.u8() === 1) };
}

/** Fields 8 to 15. The standard gives the SNR no scale. A CSQ of 99 is no measurement. */
function readRadio(readings: Readings, time: Micros): void {
  const { body, report } = readings;
  const csq = body.digits(1);
  readings.keep('csq', 'signal_level', time, csq === '99' ? null : csq);
  readings.keep('snr', 'unmapped', time, String(body.int(2)));
  readings.keep('ecl', 'coverage_level', time, String(body.u8()));

  const cell = { id: body.uint(4), pci: body.uint(2), earfcn: body.uint(2) };
  report.property('cell', time, body.named('cell', cell));
  report.property('imei', time, body.named('IMEI', body.hex(8).replace(/^0/, '')));
  report.property('iccid', time, body.named('ICCID', body.text(20)));
}

/** Fields 16 to 19. */
function readTariffState({ body, report }: Readings, time: Micros): void {
  const state = {
    version: body.uint(2),
    period_months: body.bcd(1),
    valid_from: body.date(),
    period_from: body.date(),
  };
  report.property('tariff_state', time, body.named('tariff', state));
}

interface PreviousDay {
  standardBefore: Decimal | null | undefined;
  workingBefore: Decimal | null;
  register: Decimal | null;
  /** The sum of the hours. */
  use: Decimal | undefined;
}

/** 上一日累积流量 can mean the register as the day ended, or what the day added to it. */
function filePreviousDay(readings: Readings, freeze: Micros, day: PreviousDay): void {
  const { report, body } = readings;
  const isAmount = body.settings.previousDay === 'amount';

  const [before, use] = [Number(day.workingBefore), Number(day.use)];
  const looksLikeAmount = before > 0 && before === use && Number(day.register) > 100 * before;
  const looksLikeRegister = use > 0 && before > 2 * use;
  if (isAmount ? looksLikeRegister : looksLikeAmount) {
    const found = isAmount ? 'far more than its hours' : 'the sum of its hours';
    const expected = `the previous day's ${body.settings.previousDay}, found ${found}`;
    readings.suspect('previous_day', expected, 'previousDay');
    return;
  }

  const interval = isAmount ? DAY : 0;
  if (day.standardBefore !== undefined) {
    const quantity = isAmount ? 'consumption_standard' : 'volume_standard';
    report.reading(measure('day_standard', quantity, '', interval), freeze, day.standardBefore);
  }
  const quantity = isAmount ? 'consumption' : 'volume_forward';
  report.reading(measure('day', quantity, '', interval), freeze, day.workingBefore);
}
