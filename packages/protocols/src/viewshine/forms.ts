import { formatTime } from '@thalweg/schemas';
import { z } from 'zod';
import { type Form, form, type Layout } from '../meters/layout.ts';
import { toggle } from '../settings.ts';
import { parseStation, readAddress } from './frame.ts';
import type { ViewshineReader, ViewshineWriter } from './values.ts';

export type ViewshineForm = Form<ViewshineReader, ViewshineWriter>;
export type ViewshineLayout = Layout<ViewshineReader, ViewshineWriter>;

/** Appendix 5, notes 1 and 2: 9999 switches a time off. */
const OFF = 0x99;

function twoPairs(
  pattern: RegExp,
  example: string,
  mayBeOff: boolean,
  about: string,
): ViewshineForm {
  const schema = z
    .string()
    .refine(
      (text) => pattern.test(text) || (mayBeOff && text === 'off'),
      `expected the form ${example}${mayBeOff ? ', or off' : ''}`,
    );
  const separator = example.charAt(2);

  return form(
    2,
    schema.describe(about),
    (reader) => {
      const isOff = reader.isFilledWith(OFF, 2);
      const pairs = reader.pairs(2).map((pair) => String(pair).padStart(2, '0'));
      return isOff ? 'off' : pairs.join(separator);
    },
    (writer, text) =>
      text === 'off' ? writer.u8(OFF).u8(OFF) : writer.pairs(text.split(separator).map(Number)),
  );
}

export function hourMinute(about: string, mayBeOff = false): ViewshineForm {
  return twoPairs(/^([01]\d|2[0-3]):[0-5]\d$/, 'hh:mm', mayBeOff, about);
}

export function dayHour(about: string, mayBeOff = false): ViewshineForm {
  return twoPairs(/^([0-2]\d|3[01])T([01]\d|2[0-3])$/, 'DDThh', mayBeOff, about);
}

/** The `ss` of 2312, which is written as the bytes of a time are. */
export const SECONDS: ViewshineForm = form(
  1,
  z.coerce.number().int().min(0).max(99).describe('Seconds of delay for each step of the address.'),
  (reader) => reader.pairs(1)[0],
  (writer, seconds) => writer.pairs([seconds]),
);

/** When something last happened. Null if it never has. */
export const LAST_TIME: ViewshineForm = form(
  6,
  z.never(),
  (reader) => {
    const time = reader.wallClock(6);
    return Number.isNaN(time) ? null : formatTime(reader.settings.timeZone.toUtc(time));
  },
  () => {},
);

export const ADDRESS: ViewshineForm = form(
  6,
  z
    .string()
    .refine((text) => parseStation(text) !== undefined, 'expected up to twelve digits')
    .describe('The new number of the meter, which is its address.'),
  readAddress,
  (writer, digits) => writer.uint(6, Number.parseInt(digits, 16)),
);

export function onOff(about: string): ViewshineForm {
  return form(
    1,
    toggle.describe(about),
    (reader) => reader.u8() !== 0,
    (writer, isOn) => writer.u8(Number(isOn)),
  );
}

/** Appendix 8. Two of its three bits are 0 for yes. */
export const PARAMETER_BITS = { 0: 'account_closed', 6: 'removal_detection', 7: 'production_mode' };
