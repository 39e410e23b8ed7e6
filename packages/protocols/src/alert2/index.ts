import type { HydroEvent } from '@thalweg/schemas';
import { hydroEvent } from '../event.ts';
import type { Protocol } from '../protocol.ts';
import { COMMANDS } from './commands.ts';
import { decode } from './decode.ts';
import { Alert2Device } from './device.ts';
import { FORMATS } from './frame.ts';
import { hearingsOf } from './hearings.ts';
import { Alert2Link } from './link.ts';
import { adaptSensor } from './sensors.ts';
import { type Settings, secrets, settings } from './settings.ts';

export const alert2: Protocol<Settings, HydroEvent> = {
  name: 'alert2',
  title: 'ALERT2, flood-warning radio, as the base station behind its receivers',
  port: 5620,
  transports: ['tcp'],
  settings,
  secrets,
  commands: COMMANDS,

  parseStation: (text) =>
    /^\d{1,5}$/.test(text) && Number(text) <= 0xffff ? String(Number(text)) : undefined,

  sampleStation: (number) => String(number < 0xffff ? number : number % 60_000),

  frameFormat: ({ feed }) => FORMATS[feed],
  createLink: (peer) => new Alert2Link(peer),
  createEvent: hydroEvent,
  decode,
  adaptSensor,
  hearingsOf,
  createDevice: (options) => new Alert2Device(options),
};
