import { describeConformance } from '../conformance.fixture.ts';
import { encipher } from './beidou-cipher.ts';
import { beidou, DEVICE, filePacket, live, point, TIME } from './frames.fixture.ts';
import { geohazard } from './index.ts';

const shortMessage = beidou('BD,520301,11,2607010000,L1_JS_1+1.5-2+3,L3_YL_1+0+4.5,12.3');

// Replies are left out: they have neither length nor check, so a cut one cannot be told from a whole one.
describeConformance(geohazard, {
  frames: [
    live({ L1_LF_1: 7.5, L1_GP_1: '1,2,3', L3_QY_1: 101.3, L2_CS_1: '1,2,3,4,5' }),
    point(2, { [DEVICE]: { L1_QJ_1: { [TIME]: { X: 1, AZI: 2 }, 1782864000000: '1,2,3' } } }),
    live({ S1_ZT_1: { temp: 4, lon: '104.5', pa_state: 1, sensor_state: { L1_LF_1: -1 } } }),
    Buffer.from(`{"${DEVICE}":{"L4_NW_1":0.25}}`),
    filePacket('0-1-3', 'abc'),
    filePacket('1-2-6', 'def'),
    shortMessage,
    encipher(shortMessage),
  ],
  repair: (frame) =>
    frame[0] === 0x42 ? beidou(frame.toString('latin1', 0, frame.length - 3)) : frame,
});
