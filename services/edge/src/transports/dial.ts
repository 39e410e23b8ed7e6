import { addressText, list } from '@thalweg/runtime';
import type { z } from 'zod';
import { connectTcp } from '../lines/connection.ts';
import { connectWaitS, remoteAddress, standingSettings } from '../lines/settings.ts';
import { keepOpen } from '../lines/standing.ts';
import type { Transport } from '../transport.ts';

const options = standingSettings.extend({
  to: list(remoteAddress)
    .refine((addresses) => addresses.length > 0, 'expected at least one HOST:PORT')
    .describe('Each HOST:PORT to stay connected to.'),
  connectWaitS,
});

/** TCP connections that the edge makes and keeps, to receivers or terminal servers that listen. */
export const dial: Transport<z.output<typeof options>> = {
  name: 'dial',
  options,

  async open(reception, given) {
    const lines = given.to.map((address) =>
      keepOpen(reception, addressText(address), given, (signal) =>
        connectTcp(address, given.connectWaitS, signal),
      ),
    );
    return { stop: async () => void (await Promise.all(lines.map((line) => line.stop()))) };
  },
};
