import type { Carrier } from './carrier.ts';
import { coap } from './coap.ts';
import { http } from './http.ts';
import { dial, poll, serial } from './lines.ts';
import { mqtt } from './mqtt.ts';
import { tcp, udp } from './sockets.ts';

export type { Target } from './carrier.ts';

/** By the name of the edge's transport. */
export const CARRIERS: Readonly<Record<string, Carrier>> = {
  tcp,
  udp,
  mqtt,
  http,
  coap,
  serial,
  dial,
  poll,
};
