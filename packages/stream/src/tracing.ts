import { continueTrace, isTracing, type Logger } from '@thalweg/runtime';
import type { Batch } from './batch.ts';

/**
 * Runs a stage's work on a batch, with a span for each record of it that is traced. Such a record
 * then names that span as its parent, so what the stage makes of the record continues the trace.
 */
export function traceBatch(
  { traced, count }: Batch<unknown>,
  group: string,
  logger: Logger,
  work: () => Promise<void>,
): Promise<void> {
  if (!isTracing()) return work();

  const steps = traced.flatMap((record) => {
    const step = continueTrace(record.trace as string, {
      name: `${group} ${record.topic}`,
      station: record.key.toString(),
      logger,
      attributes: {
        'messaging.consumer.group.name': group,
        'messaging.destination.name': record.topic,
        'messaging.destination.partition.id': String(record.partition),
        'messaging.kafka.offset': record.offset,
        'messaging.batch.message_count': count,
      },
    });
    if (step) record.trace = step.traceparent;
    return step ?? [];
  });

  return work().then(
    () => {
      for (const step of steps) step.end();
    },
    (error) => {
      // Not the error's own text, which may quote a row.
      for (const step of steps) step.end('the batch was not finished, and will be read again');
      throw error;
    },
  );
}
