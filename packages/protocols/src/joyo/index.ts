import type { MeterEvent } from '@thalweg/schemas';
import { z } from 'zod';
import { meterEvent } from '../event.ts';
import type { Protocol } from '../protocol.ts';
import { backfill } from './backfill.ts';
import { COMMANDS } from './commands.ts';
import { decode } from './decode.ts';
import { JoyoDevice } from './device.ts';
import { frameFormat, parseStation, senderOf } from './frame.ts';
import { JoyoLink } from './link.ts';
import { type Settings, settings } from './settings.ts';

export const joyo: Protocol<Settings, MeterEvent> = {
  name: 'joyo',
  title: 'Joyo V1.0, terminals and large water meters (京源测控终端通信规约)',
  port: 5704,
  transports: ['tcp', 'udp'],
  bindings: { senderOf },
  settings,
  secrets: z.strictObject({}),
  commands: COMMANDS,

  parseStation,
  frameFormat: ({ modemBytes }) => frameFormat(modemBytes),
  createLink: (peer) => new JoyoLink(peer),
  createEvent: meterEvent,
  decode,
  backfill,
  createDevice: (options) => new JoyoDevice(options),
};
