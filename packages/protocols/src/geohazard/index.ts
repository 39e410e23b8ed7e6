import type { HydroEvent } from '@thalweg/schemas';
import { hydroEvent } from '../event.ts';
import type { Protocol } from '../protocol.ts';
import { bindings } from './bindings.ts';
import { COMMANDS } from './commands.ts';
import { decode } from './decode.ts';
import { GeohazardDevice } from './device.ts';
import { checkFrame, frameSizeAt } from './frame.ts';
import { WHITE_SPACE } from './json.ts';
import { GeohazardLink } from './link.ts';
import { parseDevice, type Settings, secrets, settings } from './settings.ts';

/** An editor may put it before a log of payloads. */
const BYTE_ORDER_MARK = [0xef, 0xbb, 0xbf];

export const geohazard: Protocol<Settings, HydroEvent> = {
  name: 'geohazard',
  title: 'DZ/T geohazard monitoring, approval draft (地质灾害监测数据通信技术要求)',
  port: 5801,
  transports: ['mqtt', 'http', 'coap', 'tcp'],
  ports: { http: 5802, coap: 5803, tcp: 5804 },
  bindings,
  settings,
  secrets,
  commands: COMMANDS,

  parseStation: parseDevice,
  frameFormat: ({ modemBytes }) => ({
    protocol: 'geohazard',
    fillers: [...WHITE_SPACE.map((byte) => [byte]), BYTE_ORDER_MARK, ...modemBytes],
    sizeAt: frameSizeAt,
    check: checkFrame,
  }),
  createLink: (peer) => new GeohazardLink(peer),
  createEvent: hydroEvent,
  decode,
  createDevice: (options) => new GeohazardDevice(options),
};
