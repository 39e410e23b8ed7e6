import { secret } from '@thalweg/runtime';
import { z } from 'zod';
import type { Transport } from '../../transport.ts';
import { maxBytes } from '../messages/options.ts';

const options = z.strictObject({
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
  maxBytes,
});

export type ClientOptions = z.output<typeof options>;

/** The edge as a client of a broker that exists already. */
export const mqttClient: Transport<ClientOptions> = {
  name: 'mqttClient',
  options,

  async open(reception, given) {
    const { Bridge } = await import('./bridge.ts');
    return new Bridge(reception, given);
  },
};
