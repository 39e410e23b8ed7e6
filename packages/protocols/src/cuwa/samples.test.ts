import { expect, test } from 'vitest';
import { propertiesOf } from '../meters/frames.fixture.ts';
import { describeVectors } from '../meters/samples.fixture.ts';
import { bytes, converse, decodeFrames, hex } from '../recording.fixture.ts';
import { cuwa } from './index.ts';

describeVectors('cuwa', (vectors) => {
  const withFunction = (func) => vectors.filter(({ expected }) => expected.function === func);
  const options = { now: '2024-10-07T00:00+08:00', settings: { handOut: 'none' } };

  test.each(withFunction('02'))('$note', ({ hex: frame, expected }) => {
    const secrets = { key: expected.keyHex };
    const { event, error } = decodeFrames(cuwa, [bytes(frame)], { ...options, secrets });

    expect(error).toBeUndefined();
    expect(event.registers[0].values).toEqual([expected.netM3]);
    expect(event.amounts[0].values).toEqual(expected.netIntervalM3);
    expect(event.instants.map(({ values }) => Number(values[0]))).toEqual([
      expected.batteryV,
      expected.terminalTempC,
    ]);
  });

  test('the versions of a registration', () => {
    const [{ hex: frame, expected }] = withFunction('01');
    expect(propertiesOf(decodeFrames(cuwa, [bytes(frame)], options))).toMatchObject({
      hardware_version: expected.hardwareVersion,
      software_version: expected.softwareVersion,
    });
  });

  test.each([
    ['01', '81'],
    ['02', '82'],
  ])('the reply to %s is the sample', (request, reply) => {
    const { sent } = converse(cuwa, options).push(bytes(withFunction(request)[0].hex));
    expect(hex(sent[0])).toBe(withFunction(reply)[0].hex);
  });
});
