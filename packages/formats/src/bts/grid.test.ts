import { expect, test } from 'vitest';
import { gridOf, readHeader, readSamples, writeFile } from './index.ts';

const MINUTE = 60e6;
const GAP = Number.NaN;

/** Readings as `{ minute: value }`. */
async function fileOf(values, sampling = {}, interval = 0) {
  const readings = Object.entries(values).map(([at, value]) => [{ time: at * MINUTE, value }]);
  const grid = await gridOf(readings, interval, sampling);
  const parts = [];
  for await (const part of writeFile(readings, grid, sampling.aggregate, 'released')) {
    parts.push(part);
  }

  const bytes = Buffer.concat(parts);
  const header = readHeader(bytes);
  const minutes = (nanoseconds) => Number(nanoseconds / 60_000_000_000n);
  const samples = readSamples(header, bytes.subarray(64));
  expect(samples).toHaveLength(header.count);
  return { start: minutes(header.time.start), step: minutes(header.time.step), samples };
}

test('a regular series keeps its own axis, with NaN where readings are missing', async () => {
  expect(await fileOf({ 7: 1, 22: GAP, 37: 3, 82: 4 })).toEqual({
    start: 7,
    step: 15,
    samples: [1, GAP, 3, GAP, GAP, 4],
  });
});

test('amounts have the step of their interval', async () => {
  expect(await fileOf({ 10: 1, 20: 2 }, {}, 5 * MINUTE)).toMatchObject({ samples: [1, GAP, 2] });
});

test.each([{}, { step: 60 * MINUTE }])('a reading off the step is refused: %o', (sampling) =>
  expect(fileOf({ 0: 1, 60: 2, 120: 3, 180: 4, 210: 5, 240: 6 }, sampling)).rejects.toThrow(
    'the reading at 1970-01-01T03:30:00Z is off the step of 3600 s: state a step and an aggregate',
  ),
);

test('sliding amounts are not summed, but those of a clock with jitter are', async () => {
  const sum = { step: 120 * MINUTE, aggregate: 'sum' };
  await expect(fileOf({ 60: 4, 65: 5, 70: 6 }, sum, 60 * MINUTE)).rejects.toThrow(
    'the 3600 s up to 1970-01-01T01:05:00Z overlap those of the reading before',
  );
  expect(await fileOf({ 61: 4, 120: 5 }, sum, 60 * MINUTE)).toMatchObject({ samples: [9] });
});

test.each([
  ['mean', 4],
  ['min', 1],
  ['max', 9],
  ['sum', 12],
  ['first', 2],
  ['last', 1],
])('the %s of a step is stamped at its end', async (aggregate, value) => {
  const readings = { 60: 7, 61: 2, 70: GAP, 90: 9, 120: 1, 181: 0 };
  expect(await fileOf(readings, { step: 60 * MINUTE, aggregate })).toEqual({
    start: 60,
    step: 60,
    samples: [7, value, GAP, 0],
  });
});

test('long gaps are filled, also at the end', async () => {
  const { samples } = await fileOf({ 0: 1, 1: 2, 40000: 3, 90000: GAP });
  expect([samples.length, samples[40_000]]).toEqual([90_001, 3]);
  expect(samples.filter((value) => !Number.isNaN(value))).toEqual([1, 2, 3]);
});

test('no readings give no axis', async () => expect(await gridOf([], 0, {})).toBeUndefined());
