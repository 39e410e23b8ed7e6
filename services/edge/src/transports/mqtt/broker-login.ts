import { secret } from '@thalweg/runtime';
import { z } from 'zod';

/** How the edge reaches a broker that exists already. */
export const brokerLogin = z.strictObject({
  url: z
    .string()
    .regex(
      /^mqtts?:\/\/[^@/\s]+\/?$/,
      'expected mqtt://HOST:PORT or mqtts://HOST:PORT, with no login',
    )
    .refine((url) => URL.canParse(url), 'expected a host and a port')
    .describe('The broker, as `mqtt://HOST:PORT`, or `mqtts://` for TLS.'),
  username: z.string().optional().describe("The edge's login at the broker."),
  password: secret.optional().describe('Its password.'),
  caFile: z.string().optional().describe("Who signed the broker's certificate, in PEM."),
  clientId: z
    .string()
    .min(1)
    .optional()
    .describe(
      'Names the session that the broker keeps while the edge is away. Each edge has its own.',
    ),
});

export type BrokerLogin = z.output<typeof brokerLogin>;
