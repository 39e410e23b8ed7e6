import { describeConformance } from '../conformance.fixture.ts';
import { slz388 } from './index.ts';
import { LEVEL, packet, record, SENDER } from './packets.fixture.ts';

describeConformance(slz388, {
  frames: [
    `${record(LEVEL)}#`,
    `${record('K 61012345 07010800 ZU 120.5 W 1.5 TT 06302000 PD 3 DRH01 Q 1 2 NN')}*`,
    `${record('\xCB\xAE\xB3\xDF 1')}${record(LEVEL)}#`,
    'HB0042@',
    '2026/07/01_07:59:58.005 2026/07/01_07:59:58.005&',
    '2026/06/30 WR0001 WR0042%',
  ].map((text) => packet(text)),
  // A packet has no checksum. Only the address list tells its start from noise.
  repair: (frame) => frame,
  options: { settings: { senders: SENDER } },
  oneByteFrames: [6, 21],
});
