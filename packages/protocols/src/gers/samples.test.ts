import { expect, test } from 'vitest';
import { describeVectors } from '../meters/samples.fixture.ts';
import { bytes, converse, decodeFrames, hex } from '../recording.fixture.ts';
import { gers } from './index.ts';

describeVectors('gers', (vectors) => {
  const reports = vectors.filter(({ expected }) => expected.imei);
  const now = '2024-10-07T00:15+08:00';

  test.each(reports)('$note', ({ hex: frame, expected }) => {
    const options = { now, secrets: { key: expected.keyAscii } };
    const { event, error } = decodeFrames(gers, [bytes(frame)], options);
    const litres = (series) => series.values.map((value) => Math.round(value * 1000));
    const dense = expected.dense.forwardReverseL;

    expect(error).toBeUndefined();
    expect(event.registers.slice(0, 3).flatMap(litres)).toEqual([
      expected.netL,
      expected.forwardL,
      expected.reverseL,
    ]);
    expect(event.amounts.map(litres)).toEqual([
      expected.periodic.netL,
      dense.map(([forward]) => forward),
      dense.map(([, reverse]) => reverse),
    ]);
    expect(event.valve).toBe(expected.valve);
  });

  test('the acknowledgement is the sample', () => {
    const { sent } = converse(gers, { now }).push(bytes(reports[0].hex));
    expect(hex(sent[0])).toBe(vectors.find(({ expected }) => expected.function === '52').hex);
  });
});
