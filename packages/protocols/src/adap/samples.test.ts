import { readFileSync } from 'node:fs';
import { formatTime } from '@thalweg/schemas';
import { expect, test } from 'vitest';
import { describeSamples } from '../../../../test/support/needs.ts';
import { at } from '../recording.fixture.ts';
import { timeZone } from '../time-zone.ts';
import { readNumber } from './numbers.ts';
import { readTimeWord, writeTimeWord } from './time.ts';

describeSamples('ADAP vectors', 'tstp/spec-vectors.jsonl', (path) => {
  const vectors = readFileSync(path, 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line))
    .filter(({ protocol }) => protocol === 'ADAP')
    .map(({ input, expected }) => ({ ...input, ...expected }));

  test.each(vectors.filter(({ timeHex }) => timeHex))('$timeHex is $time', ({ timeHex, time }) => {
    expect(formatTime(readTimeWord(timeHex))).toBe(`${time}Z`);
    expect(writeTimeWord(at(`${time}Z`), timeZone('UTC'))).toBe(timeHex);
  });

  test.each(vectors.filter(({ valueHex }) => valueHex))('$valueHex is $value', (vector) => {
    const value = readNumber(vector.valueHex, vector.numberType, 'big-endian');
    expect(Math.fround(value)).toBe(vector.value);
  });
});
