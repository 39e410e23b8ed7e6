import type { z } from 'zod';
import type { Transport } from '../../transport.ts';
import { maxBytes } from '../messages/options.ts';
import { brokerLogin } from './broker-login.ts';

const options = brokerLogin.extend({ maxBytes });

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
