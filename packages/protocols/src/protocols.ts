import type { Protocol } from './protocol.ts';
import { sl651 } from './sl651/index.ts';
import { szy206 } from './szy206/index.ts';

/** To add a protocol, add its folder and a line here. */
export const PROTOCOLS: readonly Protocol[] = [sl651, szy206];

export const PROTOCOL_NAMES = PROTOCOLS.map(({ name }) => name);

export function protocolNamed(name: string): Protocol | undefined {
  return PROTOCOLS.find((protocol) => protocol.name === name);
}
