import type { HydroEvent } from '@thalweg/schemas';
import { z } from 'zod';
import { hydroEvent } from '../event.ts';
import type { Protocol } from '../protocol.ts';
import { COMMANDS } from './commands.ts';
import { decode } from './decode.ts';
import { Sl651Device } from './device.ts';
import { checkFrame, frameSizeAt } from './frame.ts';
import { Sl651Link } from './link.ts';
import { password, type Settings, settings } from './settings.ts';

/** Some stations send one 7E too many. */
const STRAY_START_MARK = [0x7e];

export const sl651: Protocol<Settings, HydroEvent> = {
  name: 'sl651',
  title: 'SL 651-2014, hydrological monitoring (水文监测数据通信规约)',
  port: 5651,
  transports: ['tcp', 'udp'],
  settings,
  secrets: z.strictObject({ password: password.optional() }),
  commands: COMMANDS,

  // Spreadsheets drop leading zeros, and SL 502 codes have eight digits to the address's ten.
  parseStation: (text) =>
    /^[0-9a-f]{1,10}$/i.test(text) ? text.toUpperCase().padStart(10, '0') : undefined,

  frameFormat: ({ modemBytes }) => ({
    protocol: 'sl651',
    fillers: [STRAY_START_MARK, ...modemBytes],
    sizeAt: frameSizeAt,
    check: checkFrame,
  }),
  createLink: (peer) => new Sl651Link(peer),
  createEvent: hydroEvent,
  decode,
  createDevice: (options) => new Sl651Device(options),
};
