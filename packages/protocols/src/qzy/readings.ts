import { DAY, HOUR, type Micros, type Quantity } from '@thalweg/schemas';
import { toHex } from '../bytes/hex.ts';
import { measure } from '../event.ts';
import { Fault } from '../fault.ts';
import { type Decimal, scaled, sumOf } from '../meters/decimal.ts';
import type { MeterReport } from '../meters/report.ts';
import { Billing, EVENTS, FORCED_SHUT_LIFTED } from './events.ts';
import { AMOUNT_DECIMALS, type QzyReader } from './values.ts';

export const HOURS = 24;

/** Reads the groups of fields that reports and daily records share, and files them. */
export class Readings {
  constructor(
    readonly body: QzyReader,
    readonly report: MeterReport,
    readonly isCorrected: boolean,
  ) {}

  /** Files the value that was read last. */
  keep(code: string, quantity: Quantity, time: Micros, value: Decimal | null, channel = ''): void {
    this.body.named(code, value);
    this.report.reading(measure(code, quantity, channel), time, value);
  }

  /** Throws if it is no time. */
  time(name: string): Micros {
    const time = this.timeOrDoubt(name);
    if (Number.isNaN(time)) this.report.finish();
    return time;
  }

  /** The register, which a corrected meter has twice. Returns the one at working conditions. */
  registers(code: string, time: Micros): Decimal | null {
    if (this.isCorrected) {
      this.keep(`${code}_standard`, 'volume_standard', time, this.body.amount());
    }
    const working = this.body.amount();
    this.keep(code, 'volume_forward', time, working);
    return working;
  }

  /**
   * Fields 23 to 28 of 6.3.1. Zeros stand for a field that the meter lacks, so they are kept only
   * where its way of billing must have that field.
   */
  prepayment(billing: number, time: Micros): void {
    const { body } = this;
    const isMoney = billing === Billing.moneyInMeter || billing === Billing.moneyInOffice;
    const hasCredit = billing === Billing.volumeInMeter || billing === Billing.moneyInMeter;
    const hasTariff = billing === Billing.moneyInMeter;
    const optional = (
      code: string,
      quantity: Quantity,
      value: Decimal | null,
      isDue: boolean,
    ): void => {
      if (isDue || Number(value) !== 0) this.keep(code, quantity, time, value);
      else body.named(code, 'none');
    };

    optional('remaining', isMoney ? 'balance' : 'volume_remaining', body.amount(true), hasCredit);
    optional('top_ups', 'top_up_count', String(body.uint(2)), hasCredit);
    optional('bought', isMoney ? 'money_paid' : 'volume_purchased', body.amount(), hasCredit);
    optional('price', 'unit_price', body.digits(4, 3), false);
    optional('tier_volume', 'volume_in_tier_period', body.amount(), hasTariff);
    optional('spent', 'money_spent', body.amount(), hasTariff);
  }

  /** Fields 31 to 36 of 6.3.2. The standard gives the two factors no scale. */
  correction(time: Micros): void {
    const { body } = this;
    this.keep('temperature', 'gas_temperature', time, body.temperature());
    this.keep('pressure', 'gas_pressure', time, body.mixed(2, 2, 3));
    this.keep('compressibility', 'unmapped', time, String(body.uint(4)));
    this.keep('conversion', 'unmapped', time, String(body.uint(4)));

    // Only an ultrasonic meter has it.
    const speed = body.uint(2);
    this.keep('sound_speed', 'sound_speed', time, speed === 0 ? null : scaled(speed, 2));
    this.report.property(
      'power',
      time,
      body.named('power', body.u8() === 1 ? 'external' : 'battery'),
    );
  }

  /** Fields 29 to 32 of 6.3.1. FF FF stands for no battery. */
  batteries(time: Micros): void {
    for (const channel of ['', 'backup']) {
      const code = channel === '' ? 'battery' : 'backup_battery';
      this.keep(code, 'supply_voltage', time, this.body.mixed(1, 1, 2), channel);
      this.keep(`${code}_level`, 'battery_level', time, this.body.mixed(1, 1, 2), channel);
    }
  }

  /** Field 33 of 6.3.1: the day that ends at the freeze. Returns its use, if it can tell. */
  hours(freeze: Micros, register: Decimal | null): Decimal | undefined {
    const { body, report } = this;
    const { hourlyValues, hourlyConditions, timeZone } = body.settings;
    const values = body.named(
      'hours',
      Array.from({ length: HOURS }, () => body.amount()),
    );
    const isStandard = this.isCorrected && hourlyConditions === 'standard';
    // A meter that freezes at 23:59:59 still counts whole hours.
    const from = timeZone.toUtc(Math.round(timeZone.toWallClock(freeze) / HOUR) * HOUR) - DAY;

    if (hourlyValues === 'registers') {
      const quantity = isStandard ? 'volume_standard' : 'volume_forward';
      if (isRising(values)) report.series(measure('hours', quantity), from + HOUR, HOUR, values);
      else this.suspect('hourly_values', 'registers, found values that fall', 'hourlyValues');
      return undefined;
    }

    const use = sumOf(scaled(0, AMOUNT_DECIMALS), ...values.filter((value) => value !== null));
    if (
      !isStandard &&
      isRising(values) &&
      Number(values[0]) > 0 &&
      Number(use) > Number(register)
    ) {
      this.suspect('hourly_values', 'amounts, found more than the register holds', 'hourlyValues');
      return undefined;
    }
    const quantity = isStandard ? 'consumption_standard' : 'consumption';
    report.intervals(measure('hours', quantity), from, HOUR, values);
    return use;
  }

  /** The figures that gave the bits their meaning are not in our copy of the standard. */
  status(time: Micros): Buffer {
    const word = this.body.take(6);
    this.report.status('status', time, this.body.named('status', toHex(word)));
    return word;
  }

  /** Fields 36 and 37 of 6.3.1. An event without a time is filed at `fallback`. */
  events(fallback: Micros): void {
    const { body } = this;
    const count = body.named('event count', body.u8());
    for (let index = 0; index < count; index++) {
      const stated = this.timeOrDoubt('event time');
      const code = body.named('event', body.hex(2));
      const time = Number.isNaN(stated) ? fallback : stated;
      this.report.alarm(EVENTS[code] ?? 'unmapped', code, time, code !== FORCED_SHUT_LIFTED);
    }
  }

  /** Notes that the frame contradicts a setting. */
  suspect(cause: string, expected: string, setting: string): void {
    this.report.doubt(new Fault(`qzy.${cause}`, `expected ${expected}: see \`${setting}\``));
  }

  timeOrDoubt(name: string): Micros {
    const { body } = this;
    const start = body.position;
    const time = body.namedTime(name, body.dateTimeOrNaN());
    if (Number.isNaN(time)) {
      const found = toHex(body.bytes, start, body.position);
      this.report.doubt(
        body.fault('time', `expected a time as YYYYMMDDhhmmss, found ${found}`, start),
      );
    }
    return time;
  }
}

function isRising(values: (Decimal | null)[]): boolean {
  const known = values.filter((value) => value !== null).map(Number);
  return known.every((value, index) => value >= (known[index - 1] ?? 0));
}
