import type { MeterEvent } from '@thalweg/schemas';
import { meterEvent } from '../event.ts';
import { keySecrets } from '../meters/keys.ts';
import type { Protocol } from '../protocol.ts';
import { backfill } from './backfill.ts';
import { COMMANDS } from './commands.ts';
import { decode } from './decode.ts';
import { CuwaDevice } from './device.ts';
import { checkFrame, frameSizeAt, stationOf } from './frame.ts';
import { CuwaLink } from './link.ts';
import { type Settings, settings } from './settings.ts';

export const cuwa: Protocol<Settings, MeterEvent> = {
  name: 'cuwa',
  title: 'T/CUWA, NB-IoT water meters (NB-IoT 水表数据传输通信协议), draft',
  port: 5702,
  transports: ['tcp', 'udp', 'coap'],
  sleeps: true,
  ports: { coap: 5712 },
  bindings: { senderOf: (payload) => stationOf(payload) },
  settings,
  secrets: keySecrets,
  commands: COMMANDS,

  parseStation: (text) => (/^\d{1,16}$/.test(text) ? text.padStart(16, '0') : undefined),
  frameFormat: () => ({ protocol: 'cuwa', fillers: [], sizeAt: frameSizeAt, check: checkFrame }),
  createLink: (peer) => new CuwaLink(peer),
  createEvent: meterEvent,
  decode,
  backfill,
  createDevice: (options) => new CuwaDevice(options),
};
