import type { HydroEvent } from '@thalweg/schemas';
import { z } from 'zod';
import { hydroEvent } from '../event.ts';
import type { Protocol } from '../protocol.ts';
import { parseAddress } from '../sl651/address.ts';
import { backfill } from '../sl651/backfill.ts';
import { password } from '../sl651/settings.ts';
import { BINDINGS } from './bare-body.ts';
import { CONTROL_COMMANDS } from './control-commands.ts';
import { decode } from './decode.ts';
import { Slt812Device } from './device.ts';
import { SLT812 } from './dialect.ts';
import { Frames } from './frames.ts';
import { Slt812Link } from './link.ts';
import { type Settings, settings } from './settings.ts';

export const slt812: Protocol<Settings, HydroEvent> = {
  name: 'slt812',
  title: 'SL/T 812.1-2021, water conservancy monitoring (水利监测数据传输规约 第1部分)',
  port: 5812,
  transports: ['tcp', 'udp'],
  bindings: BINDINGS,
  settings,
  secrets: z.strictObject({
    password: password.optional().describe('The password in frames: four hex digits.'),
    key: z.string().min(1).optional().describe('The MQTT password, and the key in CoAP and HTTP.'),
  }),
  commands: { ...SLT812.commands, ...CONTROL_COMMANDS },

  parseStation: parseAddress,
  frameFormat: (listener) => new Frames(listener),
  createLink: (peer) => new Slt812Link(peer),
  createEvent: hydroEvent,
  decode,
  backfill: (gaps) => backfill(gaps, SLT812.commands),
  createDevice: (options) => new Slt812Device(options),
};
