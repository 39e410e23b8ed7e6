import type { Micros } from '@thalweg/schemas';
import type { TimeZone } from '../time-zone.ts';
import { SERIAL } from './serial.ts';
import { DATE, parseTimeText, TIME, writePreciseTime } from './time.ts';

/** 3.7: the data of the three packets that hold no records. A line feed after it does no harm. */
export const CONTROL_FORMS = {
  clock: new RegExp(`^(${TIME}\\.\\d{3}) (${TIME}\\.\\d{3})\\s*$`),
  lastSerial: new RegExp(`^(${SERIAL})\\s*$`),
  resend: new RegExp(`^(${DATE}) (${SERIAL}) (${SERIAL})\\s*$`),
};

/** 3.7.3 (调报): the records that a node sent on one day, from one serial to another. */
export interface ResendRequest {
  /** As yyyy/mm/dd. */
  date: string;
  first: string;
  last: string;
}

export function readResendRequest(data: Buffer): ResendRequest | undefined {
  const [, date, first, last] = CONTROL_FORMS.resend.exec(data.toString('latin1')) ?? [];
  return date && first && last ? { date, first, last } : undefined;
}

export function writeResendRequest({ date, first, last }: ResendRequest): string {
  return `${date} ${first} ${last}`;
}

/** 3.7.2 (末号). */
export function readLastSerial(data: Buffer): string | undefined {
  return CONTROL_FORMS.lastSerial.exec(data.toString('latin1'))?.[1];
}

/** 4.4.1: the sender gives its own time twice. */
export function writeClockQuestion(now: Micros, zone: TimeZone): string {
  const time = writePreciseTime(now, zone);
  return `${time} ${time}`;
}

/** 4.4.2: the receiver puts its time in the second place, in the form that the sender used. */
export function writeClockAnswer(
  question: Buffer,
  now: Micros,
  zone: TimeZone,
): string | undefined {
  const [, asked] = CONTROL_FORMS.clock.exec(question.toString('latin1')) ?? [];
  const own = writePreciseTime(now, zone);
  return asked && `${asked} ${asked.includes('_') ? own : own.replace('_', ' ')}`;
}

/** 4.4.3: how far the receiver's clock is ahead, if both ways took equally long. */
export function clockOffset(answer: Buffer, now: Micros, zone: TimeZone): Micros {
  const [, asked = '', answered = ''] = CONTROL_FORMS.clock.exec(answer.toString('latin1')) ?? [];
  return parseTimeText(answered, zone) - (parseTimeText(asked, zone) + now) / 2;
}
