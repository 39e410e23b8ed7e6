import { expect, test } from 'vitest';
import { calibrated, decimalArgument, fromFloat32, scaled, sumOf, unitsOf } from './decimal.ts';

test.each([
  [12050, 3, '12.050'],
  [-5, 3, '-0.005'],
  [0, 2, '0.00'],
  [-0, 1, '0.0'],
  [7, 0, '7'],
  [-12, -2, '-1200'],
  [0, -2, '0'],
  [4294967295, 3, '4294967.295'],
  [18446744073709551615n, 6, '18446744073709.551615'],
])('%s units of %i decimals are %s', (units, decimals, text) => {
  expect(scaled(units, decimals)).toBe(text);
});

test.each([0.5, Number.NaN, 2 ** 53])('%s is no number of units', (units) => {
  expect(() => scaled(units, 1)).toThrow('expected a whole number');
});

test.each([
  ['12.05', 12050n],
  ['-0.001', -1n],
  ['3', 3000n],
  ['1.2340', 1234n],
  ['1.2345', undefined],
  ['1e3', undefined],
  ['', undefined],
])('"%s" is %s thousandths', (text, units) => {
  expect(unitsOf(text, 3)).toBe(units);
});

test.each([
  [0.3, '0.3'],
  [-113.264385, '-113.26438'],
  [0, '0'],
  [16777216, '16777216'],
  [1e20, '100000000000000000000'],
  [1.5e-12, '0.000000000'],
  [1e30, null],
  [Number.NaN, null],
])('the float %s is %s', (value, text) => {
  expect(fromFloat32(Math.fround(value))).toBe(text);
});

test('a sum is exact beyond the reach of a double', () => {
  expect(sumOf('90071992547409931', '0.10', '0.2')).toBe('90071992547409931.30');
});

test('a sensor map scales exactly', () => {
  const sensor = { scale: 0.001, offset: 0.2, datum: 0 };
  expect(calibrated('90071992547409931', sensor)).toBe('90071992547410.131');
  expect(calibrated('1', { ...sensor, scale: 1e30 })).toBeNull();
});

test('an argument is refused rather than rounded', () => {
  const yuan = decimalArgument(2, 65535);

  expect([yuan.parse('1.15'), yuan.parse(4.35), yuan.parse('655.35')]).toEqual([115, 435, 65535]);
  for (const given of ['1.155', '655.36', '-1', '', null]) {
    expect(yuan.safeParse(given).error.issues[0].message).toBe(
      'expected 0.00 to 655.35, in steps of 0.01',
    );
  }
});
