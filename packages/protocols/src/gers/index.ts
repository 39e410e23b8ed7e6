import type { MeterEvent } from '@thalweg/schemas';
import { meterEvent } from '../event.ts';
import { keySecrets } from '../meters/keys.ts';
import type { Protocol } from '../protocol.ts';
import { COMMANDS } from './commands.ts';
import { decode } from './decode.ts';
import { GersDevice } from './device.ts';
import { FORMAT, imeiOf, isUplinkAt } from './frame.ts';
import { GersLink } from './link.ts';
import { type Settings, settings } from './settings.ts';

/** The station is the IMEI. */
const parseStation = (text: string): string | undefined =>
  /^\d{1,15}$/.test(text) ? text.padStart(15, '0') : undefined;

export const gers: Protocol<Settings, MeterEvent> = {
  name: 'gers',
  title: 'T/GERS, remote water meters over UDP and CoAP (远传水表通讯协议), draft of 2024-10-07',
  port: 5701,
  transports: ['udp', 'coap'],
  sleeps: true,
  ports: { coap: 5711 },
  bindings: {
    senderOf: (payload) =>
      payload.length > 16 && isUplinkAt(payload) ? parseStation(imeiOf(payload)) : undefined,
  },
  settings,
  secrets: keySecrets,
  commands: COMMANDS,

  parseStation,
  frameFormat: () => FORMAT,
  createLink: (peer) => new GersLink(peer),
  createEvent: meterEvent,
  decode,
  createDevice: (options) => new GersDevice(options),
};
