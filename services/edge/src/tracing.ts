import { beginTrace, type Logger } from '@thalweg/runtime';
import { codecOf, type LogRecord } from '@thalweg/stream';
import type { Outbox } from './outbox.ts';

/**
 * Begins the trace of a message that has just been put in the outbox, in the same turn of the
 * event loop. The span ends when the message is durable, which is when its confirmation may go.
 */
export function traceArrival(
  record: LogRecord,
  { outbox, logger }: { outbox: Outbox; logger: Logger },
): void {
  const message = codecOf('RawMessage').decode(record.value as Buffer);
  const step = beginTrace({
    name: `edge ${record.topic}`,
    station: record.key.toString(),
    logger,
    attributes: {
      'messaging.destination.name': record.topic,
      'messaging.message.id': message.id,
      'messaging.message.body.size': message.bytes.length,
      'thalweg.listener': message.listener,
      'thalweg.transport': message.transport,
    },
  });
  if (!step) return;

  record.trace = step.traceparent;
  outbox.afterDurable(() => step.end());
}
