import { z } from 'zod';
import type { Transport } from '../../transport.ts';
import { sharedOptions } from '../messages/options.ts';

const options = z.strictObject(sharedOptions);

export type CoapOptions = z.output<typeof options>;

/** CoAP over UDP (RFC 7252), with block transfer (RFC 7959). */
export const coap: Transport<CoapOptions> = {
  name: 'coap',
  options,

  async open(reception, given) {
    const [{ serveCoap }, { CoapHandler }] = await Promise.all([
      import('./endpoint.ts'),
      import('./handler.ts'),
    ]);
    return serveCoap(reception, new CoapHandler(reception, given));
  },
};
