import { describeConformance } from '../conformance.fixture.ts';
import { repairSum } from '../meters/frames.fixture.ts';
import { ALARMS, item, KEY, parameters, report, SNAPSHOT, uplink } from './frames.fixture.ts';
import { gers } from './index.ts';

describeConformance(gers, {
  frames: [
    report(),
    report({ key: KEY }),
    uplink('02', SNAPSHOT),
    uplink('04', ALARMS),
    uplink('04', item('04', '00 01', 'big'), { order: 'big' }),
    uplink('51', '08 00', { mid: '0102' }),
    parameters(16),
    parameters(10),
  ],
  repair: repairSum,
  options: { secrets: { key: KEY }, settings: { strictKeys: false } },
});
