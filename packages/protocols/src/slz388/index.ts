import type { HydroEvent } from '@thalweg/schemas';
import { z } from 'zod';
import { hydroEvent } from '../event.ts';
import type { Protocol } from '../protocol.ts';
import { parseAddress } from '../sl651/address.ts';
import { COMMANDS } from './commands.ts';
import { decode } from './decode.ts';
import { Slz388Device } from './device.ts';
import { Slz388Link } from './link.ts';
import { packetFormat } from './packet.ts';
import { address, type Settings, settings } from './settings.ts';

/** Its network holds the centres, by address, and the stations that they report on, by code. */
function parseStation(text: string): string | undefined {
  if (address.safeParse(text).success) return text;
  return /^(00)?[0-9a-z]{8}$/i.test(text)
    ? text.toUpperCase().padStart(10, '0')
    : parseAddress(text);
}

export const slz388: Protocol<Settings, HydroEvent> = {
  name: 'slz388',
  title: 'SL/Z 388-2007, exchange between data centres (实时水情交换协议)',
  port: 5388,
  transports: ['tcp'],
  settings,
  secrets: z.strictObject({}),
  commands: COMMANDS,

  parseStation,
  sampleStation: (number) =>
    [10, (number >> 16) & 255, (number >> 8) & 255, number & 255].join('.'),

  frameFormat: ({ senders }) => packetFormat(senders),
  createLink: (peer) => new Slz388Link(peer),
  createEvent: hydroEvent,
  decode,
  createDevice: (options) => new Slz388Device(options),
};
