import { formatTime } from '@thalweg/schemas';
import { describe, expect, test } from 'vitest';
import { attributesToCreate, identityOf } from './attributes.ts';
import { matches, patternOf } from './pattern.ts';
import { Request, repairHead } from './request.ts';
import { after, parsePointInTime, parseWidth } from './time.ts';
import { conversionFactor } from './units.ts';

describe('a point in time', () => {
  test.each([
    ['1997-07-16T19:20:30Z', '1997-07-16T19:20:30Z'],
    ['2003.08.11T12:35:21Z', '2003-08-11T12:35:21Z'],
    ['1.11.1991', '1991-11-01T00:00:00Z'],
    ['1.11.1991_7:30', '1991-11-01T07:30:00Z'],
    ['01.11.1991_07:30:15', '1991-11-01T07:30:15Z'],
    ['1999-06', '1999-06-01T00:00:00Z'],
    ['2026-07-01 08:00:00', '2026-07-01T08:00:00Z'],
    ['2026-07-01T08:00:00.25 08:00', '2026-07-01T00:00:00.250Z'],
    ['2026-07-01T08:00-03:30', '2026-07-01T11:30:00Z'],
  ])('%s', (text, iso) => expect(formatTime(parsePointInTime(text))).toBe(iso));

  test.each(['2003.23.22T12:31:00Z', '29.2.2023', '2026-07-01T24:00:00Z', 'today', ''])(
    '"%s" is refused',
    (text) => expect(() => parsePointInTime(text)).toThrow('tstp.time'),
  );
});

describe('an interval width', () => {
  test.each([
    ['5s', 5],
    ['30Min', 1800],
    ['1h', 3600],
    ['3d', 259_200],
  ])('%s', (text, seconds) => expect(parseWidth(text)).toEqual({ length: seconds * 1e6 }));

  test('of months follows the calendar', () => {
    const start = parsePointInTime('2024-01-31T08:00:00Z');
    expect([1, 2].map((count) => formatTime(after(start, parseWidth('1mon'), count)))).toEqual([
      '2024-02-29T08:00:00Z',
      '2024-03-31T08:00:00Z',
    ]);
  });

  test.each(['0h', '5', '5m', '-1h'])('%s is refused', (text) => {
    expect(() => parseWidth(text)).toThrow('tstp.width');
  });
});

describe('a request', () => {
  test('is read in any case, in UTF-8 or in ISO-8859-1', () => {
    const request = new Request('//?cmd=SetAttr&WERT=a+b%C3%A4%2B=&ort=K%F6ln&=Qual2');
    expect(request.command).toBe('SETATTR');
    expect([request.required('Wert'), request.required('Ort')]).toEqual(['a bä+=', 'Köln']);
    expect(request.quality()).toBe(2);
  });

  test('names the argument that is wrong', () => {
    expect(() => new Request('/?Qual=51').quality()).toThrow('Qual from 0 to 50, found "51"');
    expect(() => new Request('/?Von=2003-01-01').focus()).toThrow('Bis is missing');
    expect(() => new Request('/?Von=2004-01&Bis=2003-01').focus()).toThrow('Von lies after Bis');
  });

  test("in the specification's style is made HTTP", () => {
    expect(repairHead('GET ?Cmd=Query&Type of series=K HTTP/1.0\nHost: a\n\n')).toBe(
      'GET /?Cmd=Query&Type%20of%20series=K HTTP/1.0\r\nHost: a\r\n\r\n',
    );
  });
});

describe('attributes', () => {
  const created = (query) => attributesToCreate(new Request(`/?Parameter=W&Ort=1&${query}`));

  test('two spellings name one series', () => {
    expect(identityOf(created('Defart=k&Herkunft=0&XFaktor=0&Einheit=cm'))).toBe(
      identityOf(created('')),
    );
    expect(identityOf(created('DefArt=I&XFaktor=12'))).not.toBe(identityOf(created('DefArt=I')));
  });

  test('a wrong one is refused', () => {
    expect(() => created('DefArt=X')).toThrow('expected DEFART to be one of K, I, M, found "X"');
    expect(() => created('Reihenart=R')).toThrow('real axis');
    expect(() => patternOf(new Request('/?Cmd=Query&Otr=1'))).toThrow('no attribute "OTR"');
  });

  test.each([
    ['2400*', '24004501', true],
    ['2400*', '12400', false],
    ['*stand', 'WasserSTAND', true],
    ['a*a*a', 'aa', false],
    ['2.0', '240', false],
    ['', 'a', false],
    ['*', '', true],
  ])('%s against %s', (pattern, text, result) => expect(matches(pattern, text)).toBe(result));

  test('units are converted only within one kind', () => {
    expect(conversionFactor('m', 'cm')).toBe(100);
    expect(conversionFactor('m³/s', 'm^3/s')).toBe(1);
    expect(conversionFactor('m', 'm3')).toBeUndefined();
  });
});
