import type { HydroEvent } from '@thalweg/schemas';
import type { ResendRequest } from './control.ts';
import type { Envelope, ExchangeRecord } from './record.ts';

/**
 * What a transfer says beside its readings. It travels in the event's properties, under these
 * names, for the forwarding side to act on.
 */
export interface News {
  /** One for each of the event's texts, in their order. */
  records?: Envelope[] | undefined;
  last_serial?: string | undefined;
  resend_request?: ResendRequest | undefined;
}

export function addNews(event: HydroEvent, news: News): void {
  const { station, received_at: time } = event;
  for (const [name, value] of Object.entries(news)) {
    if (value) event.properties.push({ station, time, name, value: JSON.stringify(value) });
  }
}

export function newsOf({ properties }: HydroEvent): News {
  return Object.fromEntries(properties.map(({ name, value }) => [name, JSON.parse(value)]));
}

/** The records of a transfer, as they came. */
export function recordsOf(event: HydroEvent): ExchangeRecord[] {
  const { records = [] } = newsOf(event);
  return records.map((envelope, at) => ({ ...envelope, message: event.texts[at]?.text ?? '' }));
}
