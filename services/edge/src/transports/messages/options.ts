import { MAX_MESSAGE_BYTES } from '@thalweg/protocols';
import { port, secret, whole } from '@thalweg/runtime';

export const maxBytes = whole(1024, MAX_MESSAGE_BYTES)
  .default(256 * 1024)
  .describe('The largest payload.');

/** The settings of every listening transport that carries whole messages. */
export const sharedOptions = {
  port: port.optional().describe("By default, the listener's."),
  gatewayKey: secret
    .min(16)
    .optional()
    .describe(
      'Lets its bearer speak for any station. Once it is set, everyone else needs the key of a station.',
    ),
  maxBytes,
};
