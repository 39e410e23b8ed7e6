import { describe } from 'vitest';
import { describeConformance } from '../conformance.fixture.ts';
import { binary, FORMATS, HEARD, line, nLine, P_LINE, tlv } from './frames.fixture.ts';
import { alert2 } from './index.ts';

const PAYLOADS = [
  '74 0005 02 08 00 12 0068 14 0A 0A 00',
  '70 01 13 FF D1 3C 12 34 4100A3D7 13 32 C4D2 14 42 4F4B 05 0A 3F 00 85 00F0 CA9D B8BD 41',
  '7C 0005 07 0D FF F4 6A445888 07 45 22 0001 FFFE FA 03 09 11 01',
];

const container = (payload: string) => {
  const length = payload.replace(/ /g, '').length / 2;
  const header = `0000 70${length.toString(16).padStart(2, '0')} 1133`;
  return tlv('14', tlv('8400', header), tlv('8401', payload));
};

// One receiver prints one format, so a frame cut short is followed by another of its kind.
const SPECIMENS = {
  'bare ASCII': [
    ...PAYLOADS.map((payload) => nLine(payload)),
    nLine('74 0005 7E 18 15 03', { port: 1 }),
    P_LINE,
    line(`M,P,${HEARD},FEC=0,NLVL=23`),
    line('C,1,8002,2026,07,01,00,00,02,6270,21'),
    line('A,2026,07,01,00,00,02,6270,21'),
    line('S,11,2026,07,01,00,00,00,103,0,244'),
  ],
  'prefixed ASCII and CSV': [FORMATS.prefixed, FORMATS.api2Csv],
  binary: [
    FORMATS.binary,
    FORMATS.binaryWithB,
    FORMATS.api2Binary,
    binary('ALERT2B', '750101', ...PAYLOADS.slice(0, 2).map(container)),
  ],
};

describe.each(Object.entries(SPECIMENS))('%s', (_, frames) => {
  describeConformance(alert2, { frames, repair: (frame) => frame });
});
