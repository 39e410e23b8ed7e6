import { describeConformance } from '../conformance.fixture.ts';
import {
  frame,
  LOGIN,
  part,
  repair,
  reply,
  report,
  report2021,
  STAMP,
  STAMP_2021,
  STATION,
  WORDS,
} from './frames.fixture.ts';
import { szy206 } from './index.ts';

describeConformance(szy206, {
  frames: [
    LOGIN,
    report('2', '50320000 201700F0'),
    report('3', '0059000000 8261100000'),
    report('A', '0200000100 45070000 0000000010'),
    report('E', '46 250100'),
    report2021('7', '131000 500320 52F0'),
    report2021('B', '1502 1000'),
    reply('81', `0400 50320000 3000 ${STAMP}`, '2'),
    reply('84', `5012 ${STAMP_2021}`),
    reply('B0', `C0 250100 50320000 ${WORDS}`, 'E'),
    reply('B1', '11 04300626 06300626 00100000 FFFFFFFF 00300000'),
    reply('20', '11 3C 50000000'),
    reply('57', '001080 5001 0009 0400 3000'),
    reply('96', '1234'),
    part('02', 'C0', '00100000', '2'),
    frame(`F0 01 ${STATION} 61 0500 FFD800FFD9`, 1),
  ],
  repair,
  options: { settings: { compositeOrder: 'rain-first' } },
});
