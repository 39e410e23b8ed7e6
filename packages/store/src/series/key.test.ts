import { describe, expect, test } from 'vitest';
import { parseSeriesId, seriesId } from './key.ts';
import { seriesPath } from './path.ts';
import { isSelected } from './selection.ts';

const STAGE = {
  isMeter: false,
  network: 'sl651',
  station: '0012345678',
  quantity: 'stage',
  channel: '',
  code: '',
  interval: 0,
};
const base64 = (text) => Buffer.from(text).toString('base64url');

describe('the id of a series', () => {
  test.each([
    [{}, 'h/sl651/0012345678/stage'],
    [{ interval: 300e6 }, 'h/sl651/0012345678/stage//300'],
    [{ isMeter: true, station: '汉/%2F', channel: '2' }, 'm/sl651/汉%2F%252F/stage/2'],
    [{ quantity: 'unmapped', code: 'FF92' }, 'h/sl651/0012345678/unmapped///FF92'],
  ])('of %o is %s', (change, text) => {
    expect(seriesId({ ...STAGE, ...change })).toBe(base64(text));
    expect(parseSeriesId(base64(text))).toEqual({ ...STAGE, ...change });
  });

  test.each(['', '1234', 'XKNg1sGkbQnpWLTZezsPgB', base64('h/a/b/c//NaN'), base64('h/a/b/c/')])(
    'is not "%s"',
    (id) => expect(parseSeriesId(id)).toBeUndefined(),
  );
});

describe('the path of a series', () => {
  test.each([
    ['..', '%2E%2E'],
    ['/etc\\x\0', '%2Fetc%5Cx%00'],
    ['', '~'],
    ['NUL', 'NUL~'],
    ['汉口-1', '汉口-1'],
  ])('has the station %j as %s', (station, name) => {
    expect(seriesPath({ ...STAGE, station })).toBe(`sl651/${name}/stage`);
  });

  test('stays short, and apart from others', () => {
    const [a, b] = ['a', 'b'].map((end) => seriesPath({ ...STAGE, station: '.'.repeat(99) + end }));
    expect(a.length).toBeLessThan(64);
    expect(a).not.toBe(b);
  });
});

test.each([
  [{}, true],
  [{ stations: ['0012345678'], quantities: ['stage'] }, true],
  [{ stations: ['x', 'sl651/00*'] }, true],
  [{ stations: ['sl*'] }, false],
  [{ stations: ['east/0012345678'] }, false],
  [{ network: 'east' }, false],
  [{ quantities: ['discharge'] }, false],
])('the selection %o has it: %s', (selection, has) => {
  expect(isSelected(selection, STAGE)).toBe(has);
});
