import type { MeterEvent } from '@thalweg/schemas';
import { meterEvent } from '../event.ts';
import { keySecrets } from '../meters/keys.ts';
import type { Protocol } from '../protocol.ts';
import { backfill } from './backfill.ts';
import { COMMANDS } from './commands.ts';
import { decode } from './decode.ts';
import { QzyDevice } from './device.ts';
import { frameFormat, parseStation, senderOf } from './frame.ts';
import { QzyLink } from './link.ts';
import { type Settings, settings } from './settings.ts';

export const qzy: Protocol<Settings, MeterEvent> = {
  name: 'qzy',
  title: 'Q/ZY J0001-2024, gas meters (物联网燃气表管理平台通信协议)',
  port: 5705,
  transports: ['tcp'],
  sleeps: true,
  ports: { coap: 5715 },
  bindings: { senderOf },
  settings,
  secrets: keySecrets,
  commands: COMMANDS,

  parseStation,
  frameFormat,
  createLink: (peer) => new QzyLink(peer, peer.settings.hangUpS),
  createEvent: meterEvent,
  decode,
  backfill,
  createDevice: (options) => new QzyDevice(options),
};
