import type { HydroEvent } from '@thalweg/schemas';
import { z } from 'zod';
import { hydroEvent } from '../event.ts';
import type { Protocol } from '../protocol.ts';
import { parseStation } from './address.ts';
import { backfill } from './backfill.ts';
import { COMMANDS } from './commands.ts';
import { decode } from './decode.ts';
import { Szy206Device } from './device.ts';
import { checkFrame, frameSizeAt, readFrame } from './frame.ts';
import { Szy206Link } from './link.ts';
import { password, type Settings, settings } from './settings.ts';

export const szy206: Protocol<Settings, HydroEvent> = {
  name: 'szy206',
  title: 'SZY206-2012/2016 and SL/T 427-2021, water resources (水资源监测数据传输规约)',
  port: 5206,
  transports: ['tcp', 'udp'],
  bindings: {
    senderOf(payload) {
      const size = frameSizeAt(payload, 0);
      const isWhole = size > 0 && size <= payload.length;
      return isWhole ? readFrame(payload.subarray(0, size)).station : undefined;
    },
  },
  settings,
  secrets: z.strictObject({ password: password.optional() }),
  commands: COMMANDS,

  parseStation,
  // Sixty thousand stations to a county, from the one in the example of notes 2.3.
  sampleStation: (number) => {
    const region = 320102 + Math.floor((number - 1) / 60_000);
    return parseStation(
      `${region}${String(((number - 1) % 60_000) + 1).padStart(6, '0')}`,
    ) as string;
  },
  frameFormat: ({ modemBytes }) => ({
    protocol: 'szy206',
    fillers: modemBytes,
    sizeAt: frameSizeAt,
    check: checkFrame,
  }),
  createLink: (peer) => new Szy206Link(peer),
  createEvent: hydroEvent,
  decode,
  backfill,
  createDevice: (options) => new Szy206Device(options),
};
