import { expect, test } from 'vitest';
import { pointNear } from '../../dashboards/console/src/chart/drawing.ts';

const trace = { points: [100, 200, 500, 600].map((time) => ({ time })), gaps: [[200, 500]] };

test.each([
  ['on a reading', 200, 200],
  ['on the line, far from both readings', 149, 100],
  ['on the line, past the middle', 151, 200],
  ['at the edge of a gap', 490, 500],
  ['deep in a gap', 211, undefined],
  ['just before the first reading', 90, 100],
  ['long before the first reading', 89, undefined],
  ['long after the last reading', 611, undefined],
])('a pointer %s', (_, time, picked) => {
  expect(pointNear(trace, time, 10)?.time).toBe(picked);
});

test('a pointer over a chart with no readings picks none', () => {
  expect(pointNear({ points: [], gaps: [] }, 100, 10)).toBeUndefined();
});
