import type { MeterEvent } from '@thalweg/schemas';
import { meterEvent } from '../event.ts';
import { keySecrets } from '../meters/keys.ts';
import type { Protocol } from '../protocol.ts';
import { backfill } from './backfill.ts';
import { COMMANDS } from './commands.ts';
import { decode } from './decode.ts';
import { ViewshineDevice } from './device.ts';
import { frameFormat, parseStation, senderOf } from './frame.ts';
import { ViewshineLink } from './link.ts';
import { type Settings, settings } from './settings.ts';

export const viewshine: Protocol<Settings, MeterEvent> = {
  name: 'viewshine',
  title: 'Viewshine V3.0, NB-IoT water meters (威星 NB-IoT 水表数据通讯协议)',
  port: 5703,
  ports: { coap: 5713 },
  transports: ['udp', 'tcp', 'coap'],
  sleeps: true,
  bindings: { senderOf },
  settings,
  secrets: keySecrets,
  commands: COMMANDS,

  parseStation,
  frameFormat,
  createLink: (peer) => new ViewshineLink(peer, peer.settings.hangUpS),
  createEvent: meterEvent,
  decode,
  backfill,
  createDevice: (options) => new ViewshineDevice(options),
};
