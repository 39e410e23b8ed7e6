import { formatTime, type RawMessage } from '@thalweg/schemas';
import { readingsOf } from './event.ts';
import { Fault } from './fault.ts';
import type { ReadingsEvent, Received } from './protocol.ts';

/** An answer shows this many readings. All of them are in the events, like any others. */
const MAX_READINGS_SHOWN = 50;

/**
 * What a reply says, for the record of the command that asked for it.
 * `decode` fills the event from the reply.
 */
export function answerOf<Event extends ReadingsEvent>(
  reply: Received,
  createEvent: (message: RawMessage) => Event,
  decode: (message: RawMessage, event: Event) => void,
): Record<string, unknown> {
  const origin = { id: '', protocol: '', network: '', listener: '', transport: '', peer: '' };
  const message = { ...origin, ...reply, route: reply.route ?? '', received_at: 0 };
  const event = createEvent(message);
  const answer: Record<string, unknown> = {};
  try {
    decode(message, event);
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    answer.fault = error.message;
  }

  for (const { name, value } of event.properties) answer[name] = JSON.parse(value);
  for (const { conditions } of event.statuses) answer.conditions = conditions;
  for (const { text } of event.texts) answer.text = text.slice(0, 4096);
  for (const { content } of event.attachments) answer.attachment_bytes = content.length;

  const readings = readingsOf(event);
  if (readings.length > 0) {
    answer.reading_count = readings.length;
    answer.readings = readings
      .slice(0, MAX_READINGS_SHOWN)
      .map(({ code, time, value, unit }) => ({ code, time: formatTime(time), value, unit }));
  }
  return answer;
}
