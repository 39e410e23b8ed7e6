import { adap } from './adap/index.ts';
import { alert2 } from './alert2/index.ts';
import { cuwa } from './cuwa/index.ts';
import { gers } from './gers/index.ts';
import type { Protocol } from './protocol.ts';
import { sl651 } from './sl651/index.ts';
import { slt812 } from './slt812/index.ts';
import { szy206 } from './szy206/index.ts';

/** To add a protocol, add its folder and a line here. */
export const PROTOCOLS: readonly Protocol[] = [sl651, slt812, szy206, alert2, adap, gers, cuwa];

export const PROTOCOL_NAMES = PROTOCOLS.map(({ name }) => name);

export function protocolNamed(name: string): Protocol | undefined {
  return PROTOCOLS.find((protocol) => protocol.name === name);
}
