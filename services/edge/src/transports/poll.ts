import { UsageError } from '@thalweg/runtime';
import { Scheduler } from '../polling/scheduler.ts';
import { type PollSettings, pollSettings } from '../polling/settings.ts';
import type { Transport } from '../transport.ts';

/** Calls to stations that never call: each on its schedule, and for every command to it. */
export const poll: Transport<PollSettings> = {
  name: 'poll',
  options: pollSettings,

  async open(reception, settings) {
    const { protocol } = reception.listener;
    if (
      !('shape' in protocol.settings && Object.hasOwn(protocol.settings.shape as object, 'call'))
    ) {
      throw new UsageError(`${reception.setting}.poll: ${protocol.name} is not a polled protocol`);
    }
    return new Scheduler(reception, settings);
  },
};
