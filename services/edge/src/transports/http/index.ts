import { secret, tlsFiles, yesOrNo } from '@thalweg/runtime';
import { z } from 'zod';
import type { Transport } from '../../transport.ts';
import { sharedOptions } from '../messages/options.ts';

const options = z.strictObject({
  ...sharedOptions,
  tls: tlsFiles.optional(),
  field: z
    .string()
    .min(1)
    .optional()
    .describe(
      'Where a gateway puts the message: a field of its JSON (`a.b` if nested), form or query. By default the message is the whole body.',
    ),
  encoding: z
    .enum(['raw', 'hex', 'base64'])
    .default('raw')
    .describe('How the message is written. A response is written the same way.'),
  answers: yesOrNo
    .optional()
    .describe(
      'Whether responses reach the station. If not, it gets no confirmations and no commands. By default they do, unless `field` is set.',
    ),
  registration: z
    .strictObject({
      code: secret.min(8).describe('The registration code that devices must give.'),
      appKey: secret.min(8).describe('The application key that they must give.'),
    })
    .optional()
    .describe('Lets devices register themselves, where the protocol has a way.'),
});

export type HttpOptions = z.output<typeof options>;

/** HTTP/1.1 and HTTP/2, on one port. */
export const http: Transport<HttpOptions> = {
  name: 'http',
  options,

  async open(reception, given) {
    const { serveHttp } = await import('./server.ts');
    return serveHttp(reception, given);
  },
};
