import { describeConformance } from '../conformance.fixture.ts';
import {
  asciiReport,
  asciiUplink,
  manualEntry,
  reply,
  report,
  STATION,
  uplink,
  withCrc,
} from './frames.fixture.ts';
import { sl651 } from './index.ts';

describeConformance(sl651, {
  frames: [
    uplink('2F', '0007 260701080005'),
    report(
      '3923 FF001720 0B08 02 0A10 0001 091A 044400 4520 00000442 FF11 10 0123 0528 30312E3330',
    ),
    report(`F460 ${'05'.repeat(12)} F5C0 ${'0123'.repeat(12)} 3812 1250`, { func: '34' }),
    report('0418 000100 3912 0100 0200 FFFF', { func: '31', time: '2607010400' }),
    uplink('36', `0009 260701080005 F1F1 ${STATION} 48 F0F0 2607010800 F3F3 7E7E`, {
      packet: '001001',
    }),
    manualEntry('H 81012345 06301400 Z 12.34 PM 5 DRH01 Q 1 2'),
    reply('41', '0120 01020000 0450 02192000002001005651 0D40 8001000000000004 0E06 001234567805'),
    reply('4E', '02 01 0150 0000'),
    asciiReport(`Z -1.72 ZT 00000442 DRP ${'05'.repeat(12)} DRN30 Z Q 1.10 20`),
    asciiUplink('43', `0007260701080005ST ${STATION} 20 6 28 -1.250 `),
  ],
  repair: (frame) => withCrc(frame.subarray(0, frame[0] === 0x01 ? -4 : -2)),
});
