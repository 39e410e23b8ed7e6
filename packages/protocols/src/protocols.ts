import { adap } from './adap/index.ts';
import { alert2 } from './alert2/index.ts';
import { cuwa } from './cuwa/index.ts';
import { geohazard } from './geohazard/index.ts';
import { gers } from './gers/index.ts';
import { joyo } from './joyo/index.ts';
import type { Protocol } from './protocol.ts';
import { qzy } from './qzy/index.ts';
import { sl651 } from './sl651/index.ts';
import { slt812 } from './slt812/index.ts';
import { slz388 } from './slz388/index.ts';
import { szy206 } from './szy206/index.ts';
import { viewshine } from './viewshine/index.ts';

/** To add a protocol, add its folder and a line here. */
export const PROTOCOLS: readonly Protocol[] = [
  sl651,
  slt812,
  szy206,
  geohazard,
  slz388,
  alert2,
  adap,
  gers,
  cuwa,
  viewshine,
  joyo,
  qzy,
];

export const PROTOCOL_NAMES = PROTOCOLS.map(({ name }) => name);

export function protocolNamed(name: string): Protocol | undefined {
  return PROTOCOLS.find((protocol) => protocol.name === name);
}
