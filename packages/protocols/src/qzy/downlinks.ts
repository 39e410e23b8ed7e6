import { DAY, MILLISECOND, type Micros } from '@thalweg/schemas';
import type { VersionedKey } from '../meters/keys.ts';
import { clockDigits, type TimeZone } from '../time-zone.ts';
import type { ClosingFigures } from './account.ts';
import { buildFrame, type Head } from './frame.ts';
import { seal } from './seal.ts';
import type { Settings } from './settings.ts';
import type { Order } from './top-ups.ts';
import { QzyWriter } from './values.ts';

/** A meter, and the key under which it last spoke. */
export interface Recipient {
  meter: string;
  signer: VersionedKey;
  settings: Settings;
}

/** 5.4: the date, and as the running number the milliseconds of the day. */
export function messageIdAt(time: Micros, zone: TimeZone): string {
  const sinceMidnight = Math.floor((zone.toWallClock(time) % DAY) / MILLISECOND);
  return clockDigits(time, zone).slice(0, 6) + String(sinceMidnight).padStart(8, '0');
}

/** The centre's response to a registration or to a part of a report. */
export function response(
  request: Head,
  code: string,
  { meter, signer, settings }: Recipient,
): Buffer {
  const content = Buffer.from(code + meter, 'hex');
  const head = { ...request, isUplink: false, isEncrypted: false, isResponse: true };
  return buildFrame(head, seal(content, signer, settings, false), settings);
}

/** Every request begins with the meter's number. */
export function contentFor({ meter, settings }: Recipient): QzyWriter {
  return new QzyWriter(settings).hex(meter);
}

/** 6.1.2. */
export function closingContent(to: Recipient, figures: ClosingFigures, now: Micros): QzyWriter {
  const { price, volume, money } = figures;
  return contentFor(to).dateTime(now).digits(4, price).amount(volume).amount(money);
}

/** 6.5.3 and 6.5.4. */
export function topUpContent(
  to: Recipient,
  { count, serial, amount, total }: Order,
  { warning, overdraft, limit }: Record<'warning' | 'overdraft' | 'limit', number>,
): QzyWriter {
  const order = contentFor(to).uint(2, count).hex(serial).amount(amount).amount(total);
  return order.amount(warning).amount(overdraft).amount(limit);
}
