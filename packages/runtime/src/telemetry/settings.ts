import { z } from 'zod';
import { whole } from '../settings.ts';

export const telemetrySettings = z.strictObject({
  otlpUrl: z
    .url({ protocol: /^https?$/, error: 'expected a URL such as http://127.0.0.1:4318' })
    .optional()
    .describe(
      'A receiver of OTLP over HTTP, for metrics and traces, without the /v1/… of either. Unless it is set, nothing is sent and nothing is traced.',
    ),
  traceOneIn: whole(0)
    .default(1000)
    .describe('An edge traces one message in this many, chosen at random. 0 traces none.'),
});

export type TelemetrySettings = z.output<typeof telemetrySettings>;
