import type { z } from 'zod';
import type { Transport } from '../../transport.ts';
import { isSameSecret } from '../messages/doorkeeper.ts';
import { parseJson, readAep } from './notice.ts';
import { type Push, pushOptions, servePushes } from './push-server.ts';

/** China Telecom AEP (CTWing). It signs no push, so the token is in the address that it is given. */
export const aep: Transport<z.output<typeof pushOptions>> = {
  name: 'aep',
  options: pushOptions,

  open(reception, options) {
    const hasToken = ({ query, authorization }: Push): boolean =>
      isSameSecret(query.get('token') ?? undefined, options.token) ||
      isSameSecret(authorization, `Bearer ${options.token}`);

    return servePushes(reception, options, {
      greet: (push) => (hasToken(push) ? 'ok' : undefined),
      read: (push) => (hasToken(push) ? [readAep(parseJson(push.body))] : undefined),
    });
  },
};
