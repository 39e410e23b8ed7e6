import type { Transport } from '../transport.ts';
import { CARRIER_TRANSPORTS } from './carrier/index.ts';
import { coap } from './coap/index.ts';
import { dial } from './dial.ts';
import { http } from './http/index.ts';
import { mqttClient } from './mqtt/client.ts';
import { mqtt } from './mqtt/index.ts';
import { poll } from './poll.ts';
import { serial } from './serial.ts';
import { tcp } from './tcp.ts';
import { udp } from './udp.ts';

/** To add a transport, add its file and a line here. */
export const TRANSPORTS: readonly Transport[] = [
  // Those that listen.
  tcp,
  udp,
  mqtt,
  http,
  coap,
  // Those that the edge opens itself.
  serial,
  dial,
  poll,
  mqttClient,
  ...CARRIER_TRANSPORTS,
];
