import { z } from 'zod';
import { numeric } from '../arguments.ts';
import { decimalArgument } from '../meters/decimal.ts';
import { asciiText } from '../meters/forms.ts';
import { choice, type Form, form, type Layout } from '../meters/layout.ts';
import { wallClock } from '../time-zone.ts';
import { timeOfDay } from './settings.ts';
import {
  AMOUNT_BYTES,
  AMOUNT_DECIMALS,
  MAX_AMOUNT,
  type QzyReader,
  type QzyWriter,
} from './values.ts';

export type QzyForm = Form<QzyReader, QzyWriter>;
export type QzyLayout = Layout<QzyReader, QzyWriter>;

export const amountArgument = decimalArgument(AMOUNT_DECIMALS, MAX_AMOUNT);
export const signedAmountArgument = decimalArgument(AMOUNT_DECIMALS, MAX_AMOUNT, -MAX_AMOUNT);
/** Eight digits, in thousandths of a yuan. */
export const priceArgument = decimalArgument(3, 99_999_999);

/** 5.1 (4) and (6). */
export function amount(description: string, hasSign = false): QzyForm {
  return form(
    AMOUNT_BYTES,
    (hasSign ? signedAmountArgument : amountArgument).describe(description),
    (reader) => reader.amount(hasSign),
    (writer, units) => writer.amount(units),
  );
}

export function price(description: string): QzyForm {
  return form(
    4,
    priceArgument.describe(description),
    (reader) => reader.digits(4, 3),
    (writer, units) => writer.digits(4, units),
  );
}

/** A whole number in BCD. */
export function decimal(
  size: number,
  description: string,
  min = 0,
  max = 100 ** size - 1,
): QzyForm {
  return form(
    size,
    numeric(z.int().min(min).max(max)).describe(description),
    (reader) => reader.bcd(size),
    (writer, value) => writer.digits(size, value),
  );
}

/** 5.1 (2). */
export function date(description: string): QzyForm {
  return form(
    4,
    z.iso.date('expected a date such as 2026-07-01').describe(description),
    (reader) => reader.date(),
    (writer, text) => writer.hex(text.replaceAll('-', '')),
  );
}

/** 5.1 (3). */
export function time(description: string): QzyForm {
  return form(
    3,
    timeOfDay.describe(description),
    (reader) => reader.hex(3).replace(/^(..)(..)/, '$1:$2:'),
    (writer, text) => writer.hex(text.replaceAll(':', '').padEnd(6, '0')),
  );
}

/** 6.2.1: twenty characters, filled up in front. A leading digit 0 is never taken for filling. */
export function text(description: string): QzyForm {
  return form(
    20,
    asciiText(20).default('').describe(description),
    (reader) => reader.text(20),
    (writer, value) =>
      writer.text(20, value.padStart(20, writer.settings.textPadding === 'nul' ? '\0' : '0')),
  );
}

/** 6.2.1: three digits to each of the four numbers. */
export function ipAddress(description: string): QzyForm {
  const threeDigits = (part: string): string => part.padStart(3, '0');
  return form(
    6,
    z.ipv4().describe(description),
    (reader) => reader.hex(6).match(/.../g)?.map(Number).join('.'),
    (writer, address) => writer.hex(address.split('.').map(threeDigits).join('')),
  );
}

/** The same field, for which nothing need be given. */
export function orElse(field: QzyForm, given: unknown): QzyForm {
  const schema = field.schema.prefault(given).describe(field.schema.description ?? '');
  return { ...field, schema };
}

/** The wall-clock time with which a serial number begins, or NaN. */
export function timeOfSerial(serial: string): number {
  const pair = (at: number): number => Number(serial.slice(at, at + 2));
  return wallClock(pair(0), pair(2), pair(4), pair(6), pair(8), pair(10));
}

export const serialArgument = z
  .string()
  .refine(
    (serial) => /^\d{18}$/.test(serial) && !Number.isNaN(timeOfSerial(serial)),
    'expected YYMMDDhhmmss and six more digits',
  )
  .describe("The billing system's number for the order: YYMMDDhhmmss and six more digits.");

/** 6.5.3, field 3. */
export const SERIAL: QzyForm = form(
  9,
  serialArgument,
  (reader) => reader.hex(9),
  (writer, serial) => writer.hex(serial),
);

/** 6.3.1, field 4. It is what the valve was last told, not where it stands. */
export const VALVE_CONTROL: QzyForm = choice(
  { 0: 'shut_by_alarm', 1: 'may_open', 2: 'forced_shut', 3: 'fault', 4: 'forced_open' },
  'What the valve was last told.',
);
