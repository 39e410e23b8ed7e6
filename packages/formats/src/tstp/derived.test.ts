import { decode } from 'fast-png';
import { describe, expect, test } from 'vitest';
import { aggregate, aggregateDefinition } from './aggregate.ts';
import { floatingAmplitude } from './amplitude.ts';
import { combine } from './combine.ts';
import { parseFormula } from './formula.ts';
import { plot } from './image/plot.ts';
import { timeTicks, valueTicks } from './image/ticks.ts';
import { precipitationIn } from './precipitation.ts';
import { batches, series, shown, span } from './series.fixture.ts';
import { parseWidth } from './time.ts';

describe('GETDVAL', () => {
  const hourly = (shape, unit, statistic, text, to = '10:00') =>
    shown(
      aggregate(batches(text), {
        shape,
        unit,
        statistic,
        focus: span('08:00', to),
        width: parseWidth('1h'),
      }),
    );
  const WAVE = '07:30=0 08:30=60 08:45=0 10:00=75';

  test.each([
    // 30 minutes at a mean of 45, 15 at 30, and 15 at 7.5.
    ['Mit', '08:00=gap 09:00=31.875 10:00=45'],
    ['Max', '08:00=gap 09:00=60 10:00=75'],
    ['Min', '08:00=gap 09:00=0 10:00=15'],
    ['DMax', '08:30=60 10:00=75'],
    ['DMin', '08:45=0 09:00=15'],
    ['Sum', '08:00=gap 09:00=114750 10:00=162000'],
  ])('%s of a discharge follows the line', async (statistic, expected) => {
    expect(await hourly('continuous', 'm^3/s', statistic, WAVE)).toBe(expected);
  });

  test('a sum has the amount at its end, not that at its start, and its share of a cut one', async () => {
    const rain = '07:30=gap 08:00=100 08:30=1 09:00=2 09:30=4 10:30=16';
    expect(await hourly('amount', 'mm', 'Sum', rain)).toBe('08:00=gap 09:00=3 10:00=12');
  });

  test('intensities add up to millimetres', async () => {
    expect(await hourly('interval', 'mm/h', 'Sum', '08:00=gap 08:10=6 09:00=1.2', '09:00')).toBe(
      '08:00=gap 09:00=2',
    );
    expect(aggregateDefinition({ unit: 'mm/h', statistic: 'Sum' })).toEqual({
      unit: 'mm',
      defArt: 'I',
    });
  });

  test.each([
    ['Sum', '08:00=gap 09:00=1 10:00=gap 10:30=gap'],
    ['Lck', '08:00=gap 09:00=2700 10:00=3600 10:30=1800'],
    ['Ant', '08:00=gap 09:00=75 10:00=100 10:30=100'],
  ])('%s where data is missing', async (statistic, expected) => {
    expect(await hourly('amount', 'mm', statistic, '08:00=gap 08:15=1', '10:30')).toBe(expected);
  });

  test('momentary values count once each', async () => {
    expect(await hourly('momentary', 'cm', 'Mit', '08:00=1 08:01=2 09:00=6 10:01=9')).toBe(
      '08:00=gap 09:00=3 10:00=gap',
    );
  });

  test('too many intervals are refused', async () => {
    const how = { focus: { from: 0, to: 1e15 }, width: parseWidth('1s'), statistic: 'Mit' };
    await expect(shown(aggregate([], how))).rejects.toThrow('more than 10000000 intervals');
  });
});

test('GLAMP centres its window on each point, and looks beyond the focus', async () => {
  const points = batches('07:00=9 08:00=1 09:00=4 10:00=2 11:00=gap 12:00=3 13:00=3.5');
  expect(await shown(floatingAmplitude(points, span('08:00', '12:00'), 7200e6))).toBe(
    '08:00=8 09:00=3 10:00=2 11:00=gap 12:00=0.5',
  );
});

describe('FORMEL', () => {
  test.each([
    ['ZR1 + zr2 * 2', 11],
    ['(ZR1+ZR2)*2', 14],
    ['10-ZR1-ZR2', 3],
    ['-ZR1^2', -9],
    ['2^ZR1^2', 512],
    ['24/ZR2/ZR1', 2],
    ['Sqrt(ZR1^2+ZR2^2)', 5],
    ['max(ZR1, ZR2, .5e1) - abs(-1)', 4],
  ])('%s', (term, result) => expect(parseFormula(term, 2)([3, 4])).toBe(result));

  test.each([
    ['ZR1+', 'expected a number, a series or a bracket, found the end'],
    ['ZR1 ZR2', 'expected an operator, found "ZR2" at character 5'],
    ['ZR3', 'expected a series up to ZR2'],
    ['Schlauch(ZR1,ZR2)', 'one of abs, sqrt, exp, ln, log10, min, max, found "Schlauch"'],
    ['constructor(1)', 'found "constructor" at character 1'],
    ['abs(1,2)', 'expected ")", found ","'],
    ['('.repeat(1001), 'at most 1000 characters'],
  ])('refuses case %#', (term, message) => expect(() => parseFormula(term, 2)).toThrow(message));

  test.each([
    ['continuous', 'ZR1+ZR2', '08:00=gap 09:00=21 10:00=42'],
    ['interval', 'ZR1+ZR2', '08:00=gap 09:00=gap 10:00=42'],
    ['amount', 'ZR1+ZR2', '08:00=gap 09:00=gap 10:00=22'],
    ['momentary', 'ZR1+ZR2', '08:00=gap 09:00=gap 10:00=42'],
    ['continuous', 'ZR1/(ZR2-1)', '08:00=gap 09:00=gap 10:00=40'],
  ])('over %s series, %s', async (shape, term, expected) => {
    const operands = [batches('08:00=0 10:00=40'), batches('09:00=1 10:00=2')];
    expect(await shown(combine(parseFormula(term, 2), shape, operands))).toBe(expected);
  });
});

describe('precipitation', () => {
  test.each([
    ['SUMLIN', '08:00=100.1 08:30=100.3 10:30=101.3', '08:30=0.4 10:30=0.5', '08:30=0.2 10:30=1'],
    ['SUMLIN', '08:00=1 09:00=gap 10:00=5', '10:00=2', '10:00=4'],
    ['SUML0', '08:00=2 08:30=5 09:00=1', '08:30=6 09:00=2', '08:30=3 09:00=1'],
    ['DELTA', '08:00=0 08:15=2 08:30=gap', '08:15=8 08:30=gap', '08:15=2 08:30=gap'],
    ['INTENS', '08:00=0 08:15=2', '08:15=2', '08:15=0.5'],
  ])('%s %s', async (form, sent, intensities, amounts) => {
    const convert = (unit) => shown([precipitationIn(unit, form, series(sent))]);
    expect(await convert('mm/h')).toBe(`08:00=gap ${intensities}`);
    expect(await convert('mm')).toBe(`08:00=gap ${amounts}`);
  });

  test('a total that falls is refused', () => {
    expect(() => precipitationIn('mm/h', 'SUMLIN', series('08:00=2 09:00=1'))).toThrow(
      'SUMLIN gives negative precipitation at 2026-07-01T09:00:00Z',
    );
  });
});

describe('IMAGE', () => {
  const options = { shape: 'continuous', focus: span('08:00', '12:00'), width: 400, height: 300 };
  const draw = async (text, title = 'Wasserstand [cm]') =>
    decode(await plot(batches(text), { ...options, title }));
  const hasSeriesIn = (image, column) =>
    image.data.some((ink, index) => ink === 3 && index % image.width === column);

  test('draws the line, and nothing across a gap', async () => {
    const image = await draw('08:00=1 09:00=2 10:00=gap 11:00=3 12:00=1');
    expect([image.width, image.height, image.text.Title]).toEqual([400, 300, 'Wasserstand [cm]']);
    expect([60, 200, 360].map((column) => hasSeriesIn(image, column))).toEqual([true, false, true]);
  });

  test('writes its title in the picture', async () => {
    const { data } = await draw('', 'T');
    const rows = Array.from({ length: 7 }, (_, row) =>
      [...data.subarray((7 + row) * 400, (8 + row) * 400)].join('').replaceAll('0', ''),
    );
    expect(rows).toEqual(['22222', '2', '2', '2', '2', '2', '2']);
  });

  test('labels its axes with round values and times', () => {
    const labels = (ticks) => ticks.map(({ label }) => label).join(' ');
    expect(labels(valueTicks(0.12, 0.57, 5))).toBe('0.1 0.2 0.3 0.4 0.5 0.6');
    expect(labels(valueTicks(0, 0, 2))).toBe('-1 0 1');
    expect(labels(timeTicks(span('00:00', '13:00'), 4))).toBe('2026-07-01 06:00 12:00');
  });
});
