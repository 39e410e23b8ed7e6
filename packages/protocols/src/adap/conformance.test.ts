import { describeConformance } from '../conformance.fixture.ts';
import { answer, block, list, text, word } from './answers.fixture.ts';
import { adap } from './index.ts';

const [FROM, TO] = ['2026-06-30 12:00', '2026-06-30 12:30'];

describeConformance(adap, {
  frames: [
    list(
      `1;Wasserstand;Mühle;;cm;${word(FROM)};${word(TO)};;407072F6;${word(TO)}`,
      '2;;;;ROH;;;;;',
    ),
    answer(1, block('I,15 F', FROM, TO, ['407072F6', 'XXXXXXXX'])),
    answer(
      2,
      block('K VS', FROM, FROM, [`${word(FROM)} FF06`]),
      block('I,30 L', FROM, TO, ['00000106']),
    ),
    text('GEBER?'),
    text(`DATEN 1 ${word(FROM)} ${word(TO)}`),
  ],
  repair: (frame) => frame,
  options: { settings: { timeZone: 'Europe/Berlin' } },
});
