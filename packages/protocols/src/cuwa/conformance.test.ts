import { gzipSync } from 'node:zlib';
import { describeConformance } from '../conformance.fixture.ts';
import { repairSum } from '../meters/frames.fixture.ts';
import { bytes, hex } from '../recording.fixture.ts';
import {
  ALARMS,
  CHANNELS,
  field,
  frame,
  item,
  KEY,
  METER_DATA,
  picturePart,
  rawFrame,
  registration,
  report,
} from './frames.fixture.ts';
import { cuwa } from './index.ts';

describeConformance(cuwa, {
  frames: [
    registration(),
    report(),
    report({ key: KEY }),
    rawFrame('02', hex(gzipSync(bytes(field(METER_DATA)))), { gzip: '01' }),
    frame('02', CHANNELS + ALARMS + item('50', 'C0FFEE')),
    frame('02', picturePart('0002', '0001', 'FFD8')),
    frame('03', item('05', item('93', '0000'))),
    frame('04', item('04', item('08', '260701080000'), item('13', '3132'), item('09', '003C'))),
  ],
  repair: repairSum,
  options: { secrets: { key: KEY }, settings: { strictKeys: false, plainRegistration: 'always' } },
});
