import type { HydroEvent } from '@thalweg/schemas';
import { z } from 'zod';
import { hydroEvent } from '../event.ts';
import type { Protocol } from '../protocol.ts';
import { backfill } from './backfill.ts';
import { COMMANDS } from './commands.ts';
import { decode } from './decode.ts';
import { AdapDevice } from './device.ts';
import { FORMAT } from './frame.ts';
import { AdapLink, parseStation } from './link.ts';
import { adaptSensor } from './quantities.ts';
import { type Settings, settings } from './settings.ts';

export const adap: Protocol<Settings, HydroEvent> = {
  name: 'adap',
  title: 'ADAP, polled data loggers (Allgemeines Daten-Abruf-Protokoll)',
  // The edge listens on none. The simulator's loggers do, from this one up.
  port: 6301,
  transports: ['poll'],
  settings,
  secrets: z.strictObject({}),
  commands: COMMANDS,

  parseStation,
  sampleStation: (number) => String(number % 10_000),
  frameFormat: () => FORMAT,
  createLink: (peer) => new AdapLink(peer),
  createEvent: hydroEvent,
  decode,
  adaptSensor,
  backfill,
  createDevice: (options) => new AdapDevice(options),
};
