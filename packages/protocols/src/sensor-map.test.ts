import { expect, test } from 'vitest';
import { at } from './recording.fixture.ts';
import { read, report } from './sl651/frames.fixture.ts';

const sensor = { channel: null, scale: 1, offset: 0, datum: 0, valid_from: null, valid_to: null };

test("a vendor's code becomes a quantity, scaled and lifted to the datum", () => {
  const sensors = [
    {
      ...sensor,
      code: 'FF11',
      quantity: 'stage',
      channel: 'radar',
      scale: 0.01,
      offset: 0.1,
      datum: 20.2,
    },
  ];

  expect(read(report('FF11 10 0123'), { sensors }).readings).toMatchObject([
    {
      quantity: 'stage',
      channel: 'radar',
      code: 'FF11',
      value: 21.53,
      unit: 'm',
      flags: ['calibrated'],
    },
  ]);
});

test('a series is split where the validity changes, and nulls stay null', () => {
  const moved = at('2026-06-30T22:00:00Z');
  const sensors = [
    {
      ...sensor,
      code: 'Z',
      quantity: 'stage',
      datum: 10,
      valid_from: at('2026-06-30T21:00:00Z'),
      valid_to: moved,
    },
    { ...sensor, code: 'Z', quantity: 'stage', datum: 20, valid_from: moved },
  ];
  const frame = report('0418000100 3912 0100 0200 0300 FFFF', { func: '31', time: '2607010400' });

  expect(
    read(frame, { sensors }).readings.map(({ time, value, flags }) => [time, value, flags]),
  ).toEqual([
    ['2026-06-30T20:00:00Z', 1, []],
    ['2026-06-30T21:00:00Z', 12, ['calibrated']],
    ['2026-06-30T22:00:00Z', 23, ['calibrated']],
    ['2026-06-30T23:00:00Z', null, ['calibrated']],
  ]);
});
