import { whole } from '@thalweg/runtime';
import { z } from 'zod';

export const decoderSettings = z.strictObject({
  threads: whole(1, 64)
    .default(1)
    .describe(
      'Decoders in each process, with Kafka. Each has its own copy of the registry. `/metrics` and `/readyz` show only the first.',
    ),
});
