import { SECOND } from '@thalweg/schemas';
import { expect, test } from 'vitest';
import { RateMeter } from './flow.ts';

function ratesOf(...looks) {
  const meter = new RateMeter();
  return looks.map(([seconds, count]) => meter.look(seconds * SECOND, count));
}

test('the rate is that of about the last minute', () => {
  expect(ratesOf([0, 100], [30, 110], [60, 160], [90, 410])).toEqual([
    undefined,
    undefined,
    60,
    300,
  ]);
});

test('a look of long ago gives no rate', () => {
  expect(ratesOf([0, 0], [3600, 600])).toEqual([undefined, undefined]);
});

test('a topic that starts again gives no negative rate', () => {
  expect(ratesOf([0, 500], [60, 20], [120, 50])).toEqual([undefined, undefined, 30]);
});
