import { expect, test } from 'vitest';
import { growthPercentFor } from './heap.ts';

test.each([
  [25e6, 300],
  [50e6, 100],
  [80e6, 30],
  [3e9, 30],
])('a heap with %d bytes alive may grow by %d per cent', (liveBytes, percent) => {
  expect(growthPercentFor(liveBytes)).toBe(percent);
});
