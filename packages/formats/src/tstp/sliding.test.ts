import { expect, test } from 'vitest';
import { series, shown } from './series.fixture.ts';
import { withoutOverlaps } from './sliding.ts';

const HOUR = 3600e6;

test.each([
  ['hours that adjoin stay', '01:00=1 02:00=2 05:00=5', '01:00=1 02:00=2 05:00=5'],
  ['so do those of a clock that jitters', '01:02=1 01:58=2 03:01=3', '01:02=1 01:58=2 03:01=3'],
  [
    'one in each hour is enough',
    '01:00=1 01:20=4 01:40=5 02:00=6 02:30=7 03:00=2',
    '01:00=1 02:00=6 03:00=2',
  ],
  ['an hour that is not over has its share', '01:00=1 01:15=4 01:30=6', '01:00=1 01:30=3'],
  [
    'so has one after a missing report',
    '01:00=1 01:45=8 02:30=4 03:00=2',
    '01:00=1 01:45=6 03:00=2',
  ],
  ['a gap stays one', '01:00=1 01:30=3 02:00=gap', '01:00=1 02:00=gap'],
])('%s', async (_, sent, expected) => {
  const readings = series(sent);
  const oneByOne = readings.map((reading) => [reading]);
  expect(await shown(withoutOverlaps([readings], HOUR))).toBe(expected);
  expect(await shown(withoutOverlaps(oneByOne, HOUR))).toBe(expected);
});
