import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { describeSamples } from '../../../../test/support/needs.ts';
import { withoutNoise } from './ascii.ts';
import { readPairs, readTexts, writePairs, writeTexts } from './binary.ts';
import { readData } from './data-reader.ts';
import { DataWriter } from './data-writer.ts';
import { point } from './points.ts';
import { at, series } from './series.fixture.ts';
import { element, parseDocument } from './xml.ts';

const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');
const TEN = '07EA 07 01 0A 00 00';

describe('binary pairs', () => {
  test.each([
    [`00 ${TEN} 44262CCD`, point(at('10:00'), 664.7)],
    [`03 ${TEN} C0000000`, point(at('10:00'), -2, 3)],
    [`00 ${TEN} 7DF0BDC2`, point(at('10:00'), Number.NaN)],
    ['00 073A 0C 1F 17 3B 3B 3F800000', point(Date.parse('1850-12-31T23:59:59Z') * 1000, 1)],
  ])('%s', (bytes, pair) => {
    expect(readPairs(hex(bytes))).toEqual([pair]);
    expect(writePairs([pair])).toEqual(hex(bytes));
  });

  test('a millitime has 8 bits of its milliseconds in byte 6 and 2 above the day', () => {
    expect(readPairs(hex('20 7D 7EA7 61 0A0000 3F800000'))).toEqual([point(at('10:00:00.503'), 1)]);
  });

  test.each([
    ['00 07EA 02 1E 000000 00000000', 'expected a time, found 0007EA021E000000 at byte 0'],
    ['10 0000 00 3F800000 00000000', 'real axis'],
  ])('%s is refused', (bytes, message) => expect(() => readPairs(hex(bytes))).toThrow(message));
});

describe('binary texts', () => {
  test.each([
    ['', '08'],
    ['Eis ä', '06 05 45697320E4'],
    ['冰', '06 03 E586B0'],
    ['x'.repeat(256), `07 00000100 ${'78'.repeat(256)}`],
  ])('case %#', (text, bytes) => {
    const pair = { time: at('10:00'), text };
    expect(writeTexts([pair])).toEqual(hex(`00 ${TEN} ${bytes}`));
    expect(readTexts(hex(`00 ${TEN} ${bytes}`))).toEqual([pair]);
  });

  test('a text that is cut short is refused', () => {
    expect(() => readTexts(hex(`00 ${TEN} 06 05 45`))).toThrow('the data ends inside text 1');
  });
});

describe('a TSD element', () => {
  function written(encoding, ...batches) {
    const writer = new DataWriter({ defArt: 'K', unit: '°C' }, encoding);
    const data = batches.map((text) => writer.numbers(series(text)));
    return Buffer.concat([writer.head(), ...data, writer.tail()]).toString();
  }

  test('in ASCII has LEN 0, and a pair on each line', () => {
    expect(written('ascii', '', '09:59:59=-1.5', '10:00=gap')).toBe(`<TSD RELEASE="1">
<DEF REIHENART="Z" TEXT="Nein" DEFART="K" EINHEIT="&#176;C" LEN="0" ANZ="2"/>
<DATA><![CDATA[2026-07-01T09:59:59Z -1.5
2026-07-01T10:00:00Z 4E+37]]></DATA>
</TSD>
`);
  });

  test('in binary has lines of 60 characters, across batches', () => {
    const pair = hex(`00 ${TEN} 3F800000`).toString('base64');
    const all = pair.repeat(8);
    expect(written('binary', '10:00=1 '.repeat(3), '10:00=1 '.repeat(5))).toContain(
      `LEN="96" ANZ="8"/>\n<DATA><![CDATA[\n${all.slice(0, 60)}\n${all.slice(60, 120)}\n${all.slice(120)}\n]]>`,
    );
  });

  test('has no noise of arithmetic, and loses no real digit', () => {
    expect([6.647 * 100, 0.1 + 0.2, 1.2345678912e-7, 123456789.123456].map(withoutNoise)).toEqual([
      664.7, 0.3, 1.2345678912e-7, 123456789.123456,
    ]);
  });
});

describe('the body of a PUT', () => {
  const body = (definition, data, prolog = '') =>
    Buffer.from(`<?XML version="1.0" encoding="ISO-8859-1"?>\n${prolog}<TSD RELEASE="1">
      <DEF REIHENART="Z" ${definition}/><DATA><![CDATA[${data}]]></DATA></TSD>`);
  const ONE = hex(`00 ${TEN} 3F800000`).toString('base64');

  test('may have the misprints of the specification', () => {
    const sent = body('DEPART="K" EINHEIT="mm/h" LEN="12" ANZ="1" MESAUS="SUMLO"', ONE);
    expect(readData(Buffer.from(sent.toString().replace('<![', '<! [')))).toEqual({
      list: 'numbers',
      defArt: 'K',
      unit: 'mm/h',
      form: 'SUML0',
      points: series('10:00=1'),
    });
  });

  test('may be ASCII, with gaps', () => {
    const lines = '2026-07-01T10:00:00Z 1e1\r\n1.7.2026_11:00 4E+37\n2026.07.01T12:00:00Z NaN\n';
    expect(readData(body('LEN="0" ANZ="3"', lines)).points).toEqual(
      series('10:00=10 11:00=gap 12:00=gap'),
    );
  });

  test.each([
    ['LEN="12" ANZ="1"', ONE.slice(0, -2), 'tstp.short: expected 12 bytes of data, found 10'],
    ['LEN="24" ANZ="2"', `${ONE}NANA`, 'tstp.short: expected 24 bytes of data, found 15'],
    ['LEN="12" ANZ="1"', ONE + ONE, 'the data goes on after the 12 bytes of LEN'],
    ['LEN="12" ANZ="2"', ONE, 'expected LEN 24 for ANZ 2, found 12'],
    ['LEN="24" ANZ="2"', ONE + ONE, 'expected ascending times'],
    ['LEN="12" ANZ="1"', `!${ONE}`, 'expected Base64, found "!"'],
    ['LEN="12" ANZ="1"', hex('00 27EA 0701 000000 00000000').toString('base64'), 'the years 1700'],
    ['LEN="0" ANZ="2"', '2026-07-01T10:00:00Z 1', 'tstp.short: expected 2 pairs, found 1'],
    ['LEN="0" ANZ="1"', '2026-07-01T10:00:00Z 1,5', 'a decimal point, found "1,5" in pair 1'],
    ['LEN="0" ANZ="1"', '2026-07-01T10:00:00Z', 'found "" in pair 1'],
    ['LEN="0" ANZ="1"', '2026-07-01T10:00:00Z 1e99', 'fits no 32-bit float'],
    ['LEN="0"', '', 'expected a count in ANZ'],
  ])('with %s and %s is refused', (definition, data, message) => {
    expect(() => readData(body(definition, data))).toThrow(message);
  });

  test('that ends early is refused', () => {
    const sent = body('LEN="0" ANZ="1"', '2026-07-01T10:00:00Z 125');
    expect(() => readData(sent.subarray(0, -17))).toThrow('ends inside a CDATA section');
    expect(() => readData(sent.subarray(0, -6))).toThrow('not well-formed');
  });

  test('cannot define an entity, and only the five of XML are read', () => {
    const prolog = '<!DOCTYPE TSD [<!ENTITY unit "cm">]>';
    expect(() => readData(body('EINHEIT="&unit;" ANZ="0"', '', prolog))).toThrow('DOCTYPE');
    expect(readData(body('EINHEIT="&unit;&amp;lt;&#176;" ANZ="0"', '')).unit).toBe('&unit;&lt;°');
  });
});

test('any text survives in ISO-8859-1 XML', () => {
  const xml = element('ORT', '汉口 <𠮷> & ä');
  expect(xml).toBe('<ORT>&#27721;&#21475; &lt;&#134071;&gt; &amp; &#228;</ORT>');
  expect(parseDocument(Buffer.from(xml)).text).toBe('汉口 <𠮷> & ä');
});

describeSamples("tstpr's PUT bodies", 'tstp/tstpr-requests.jsonl', (path) => {
  const lines = readFileSync(path, 'utf8').trim().split('\n');
  const bodies = lines.flatMap((line) => JSON.parse(line).body ?? []);
  const valuesOf = (index) => readData(Buffer.from(bodies[index])).points.map(({ value }) => value);

  test('are read despite their trailing NA', () => {
    expect([0, 1, 2, 4, 5].map(valuesOf)).toEqual([
      [664.7],
      [664.7, 665.5],
      [664.7, 665.5, 664.1],
      [664.7, 665.5, 664.1, 664.7, 663.5],
      [Number.NaN, Number.NaN, Number.NaN],
    ]);
  });

  test('are refused where the last value is damaged', () => {
    expect(() => valuesOf(3)).toThrow('expected 48 bytes of data, found 46');
  });
});
