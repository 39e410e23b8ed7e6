import type { HydroEvent } from '@thalweg/schemas';
import { z } from 'zod';
import { hydroEvent } from '../event.ts';
import type { Protocol } from '../protocol.ts';
import { sl651 } from '../sl651/index.ts';
import { COMMANDS } from './commands.ts';
import { decode } from './decode.ts';
import { Slz388Device } from './device.ts';
import { Slz388Link } from './link.ts';
import { packetFormat } from './packet.ts';
import { address, type Settings, settings } from './settings.ts';

export const slz388: Protocol<Settings, HydroEvent> = {
  name: 'slz388',
  title: 'SL/Z 388-2007, exchange between data centres (实时水情交换协议)',
  port: 5388,
  transports: ['tcp'],
  settings,
  secrets: z.strictObject({}),
  commands: COMMANDS,

  // Its network holds the centres, by address, and the stations that they report on, by code.
  parseStation: (text) => (address.safeParse(text).success ? text : sl651.parseStation(text)),
  sampleStation: (number) =>
    [10, (number >> 16) & 255, (number >> 8) & 255, number & 255].join('.'),

  frameFormat: ({ senders }) => packetFormat(senders),
  createLink: (peer) => new Slz388Link(peer),
  createEvent: hydroEvent,
  decode,
  createDevice: (options) => new Slz388Device(options),
};
