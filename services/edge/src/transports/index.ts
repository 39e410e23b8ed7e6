import type { Transport } from '../transport.ts';
import { tcp } from './tcp.ts';
import { udp } from './udp.ts';

/** To add a transport, add its file and a line here. */
export const TRANSPORTS: readonly Transport[] = [
  // Those that listen.
  tcp,
  udp,
];
