import { expect, test } from 'vitest';
import { traceOf } from './trace.ts';

/** A bucket for each minute. A negative one has only a null. */
function gapsOf(minutes, { interval = undefined, until = Math.abs(minutes.at(-1)) } = {}) {
  const buckets = minutes.map((time) => ({
    first: time,
    last: time,
    values: time < 0 ? 0 : 1,
    points: [],
  }));
  return traceOf(buckets, { intervalMs: interval, until }).gaps;
}

test('one missing reading of a regular series is a gap', () => {
  expect(gapsOf([0, 5, 10, 20, 25])).toEqual([[10, 20]]);
});

test('a null breaks the line, however short the time', () => {
  expect(gapsOf([0, 5, -10, 15], { interval: 60 })).toEqual([[5, 15]]);
});

test('after extra reports in a flood, the usual interval is no gap', () => {
  expect(gapsOf([0, 60, 65, 70, 75, 80, 120, 180], { interval: 60 })).toEqual([]);
});

test('a missed hourly report of five-minute values is a gap', () => {
  expect(gapsOf([45, 50, 55, 60, 125, 130], { interval: 60 })).toEqual([[60, 125]]);
});

test('a series that has stopped has a gap until now, and one that is merely due has none', () => {
  expect(gapsOf([0, 60, 120], { until: 400 })).toEqual([[120, 400]]);
  expect(gapsOf([0, 60, 120], { until: 200 })).toEqual([]);
});

test('a single reading says nothing of gaps', () => {
  expect(gapsOf([5], { until: 1000 })).toEqual([]);
});
