import { expect, test } from 'vitest';
import { at, series, shown } from '../../../../packages/formats/src/tstp/series.fixture.ts';
import { inWholeSeconds, runsOf, slidingRunsOf } from './runs.ts';

const HOUR = 3600e6;
const READINGS = series('01:00=1 02:00=2 03:00=3 04:00=4 05:00=5 06:00=6 12:00=7');

async function runsFor(changed: string, interval: number) {
  const runs = runsOf(READINGS, changed.split(' ').map(at), { interval, joinWithin: HOUR });
  return (await Promise.all(runs.map((run) => shown([run])))).join(' | ');
}

test.each([
  ['02:00', '01:00=1 02:00=2 03:00=3'],
  ['01:00 03:00', '01:00=1 02:00=2 03:00=3 04:00=4'],
  ['01:00 05:00', '01:00=1 02:00=2 | 04:00=4 05:00=5 06:00=6'],
  ['06:00 12:00', '05:00=5 06:00=6 | 12:00=7'],
  ['02:30', '02:00=2 02:30=gap 03:00=3'],
])('changes to a line at %s go as %s', async (changed, expected) => {
  expect(await runsFor(changed, 0)).toBe(expected);
});

test.each([
  ['02:00 03:00', '01:00=gap 02:00=2 03:00=3'],
  ['02:00 04:00', '01:00=gap 02:00=2 | 03:00=gap 04:00=4'],
  ['09:00', '08:00=gap 09:00=gap'],
])('changes to intervals at %s go as %s', async (changed, expected) => {
  expect(await runsFor(changed, HOUR)).toBe(expected);
});

test('within one second, amounts add up and the last instant counts', async () => {
  const readings = series('01:00:00.1=gap 01:00:00.2=1 01:00:00.5=2 01:00:00.9=gap');
  expect(await shown([inWholeSeconds(readings, true)])).toBe('01:00=3');
  expect(await shown([inWholeSeconds(readings, false)])).toBe('01:00=2');
});

test.each([
  ['01:00=1 02:00=2 03:00=3', '02:00', '01:00=gap 02:00=2'],
  ['01:00=1 01:15=4', '01:15', '01:00=gap 01:15=1'],
  ['01:00=1 01:15=4 01:30=6 02:00=5', '02:00', '01:00=gap 02:00=5'],
  ['01:00=1 01:15=4 02:00=5', '01:15', '01:00=gap 02:00=5'],
  ['01:00=1 01:30=6', '02:00', '01:00=gap 01:30=3 02:00=gap'],
  ['01:00=1 02:00=5', '01:30', '01:00=gap 02:00=5'],
  ['01:45=8 02:30=4', '01:45', '00:45=gap 01:45=8 02:30=3'],
])('of the sliding amounts %s, a change at %s goes as %s', async (sent, changed, expected) => {
  const runs = await slidingRunsOf(series(sent), [at(changed)], HOUR);
  expect(await shown(runs)).toBe(expected);
});
