import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { describeSamples } from '../../../../test/support/needs.ts';
import { at, bytes, decodeFrames, hex } from '../recording.fixture.ts';
import { readBeidouPackets } from './beidou.ts';
import { encipher } from './beidou-cipher.ts';
import { readCommandText } from './command-text.ts';
import { point, read } from './frames.fixture.ts';
import { geohazard } from './index.ts';

const rowsOf = (path: string) =>
  readFileSync(path, 'utf8')
    .trim()
    .split('\n')
    .map((line, index) => ({ ...JSON.parse(line), line: index + 1 }));

/** Every number of a data point, as [device, code, time, value], found without the decoder. */
function numbersIn(json) {
  const [[device, sensors]] = Object.entries(json);
  return Object.entries(sensors).flatMap(([id, byTime]) =>
    Object.entries(byTime).flatMap(([time, fields]) =>
      Object.entries(typeof fields === 'object' ? fields : { value: fields })
        .filter(([name, value]) => typeof value === 'number' && !name.endsWith('_state'))
        .map(([name, value]) => [device, name === 'value' ? id : `${id}.${name}`, at(time), value]),
    ),
  );
}

function expectReply(text: string, { cmd, msgid, ...parameters }) {
  const reply = readCommandText(Buffer.from(text));
  const found = [...reply.parameters].map(([key, value]) => [
    key,
    value.startsWith('{') ? JSON.parse(value) : value,
  ]);
  expect([reply.msgid, Object.fromEntries(found)]).toEqual([msgid, parameters]);
  expect(reply.name).toBe(cmd.replace('getstatus', 'getstate').replace(/level$/, ''));
  expect(read(text).error).toBeUndefined();
}

describeSamples('geohazard payloads from platforms', 'geohazard/payloads.jsonl', (path) => {
  const samples = rowsOf(path);

  test.each(samples.filter(({ topic }) => topic))(
    'line $line, with and without its head',
    (sample) => {
      const json = JSON.parse(sample.payload);
      for (const frame of [Buffer.from(sample.payload), point(sample.format_type, json)]) {
        const { readings, error } = decodeFrames(geohazard, [frame]);
        const found = readings
          .filter(({ quantity }) => quantity !== 'sensor_health')
          .map(({ station, code, time, value }) => [station, code, at(time), value]);

        expect([found, error]).toEqual([numbersIn(json), undefined]);
        expect(
          readings.filter(({ quantity, code }) => quantity === 'unmapped' && code[0] === 'L'),
        ).toEqual([]);
      }
    },
  );

  test.each(samples.filter(({ parsed }) => parsed))('the reply of line $line', (sample) => {
    expectReply(sample.payload, sample.parsed);
  });
});

describeSamples(
  'the examples of the geohazard standard',
  'geohazard/spec-vectors.jsonl',
  (path) => {
    const vectors = rowsOf(path);
    const having = (key: string) => vectors.filter(({ expected }) => expected[key]);

    test.each(having('crc8_maxim'))('$section', ({ input, expected }) => {
      const { device, total, index, time, nodes, voltage } = expected;
      const fields = [
        time,
        ...Object.entries(nodes).map(([id, values]) => id + values.join('')),
        voltage,
      ];
      expect(readBeidouPackets(Buffer.from(input))).toEqual([
        { device, count: total, index, fields: fields.filter(Boolean) },
      ]);
    });

    test.each(having('cipher_hex'))('$section', ({ input, expected }) => {
      expect(hex(encipher(Buffer.from(input)))).toBe(expected.cipher_hex);
    });

    test.each(having('json'))('$section, line $line', ({ input, expected }) => {
      const values = Object.values(expected.json['484021']).flatMap((value) =>
        typeof value === 'object' ? Object.values(value) : value,
      );
      expect(decodeFrames(geohazard, [bytes(input)]).readings.map(({ value }) => value)).toEqual(
        values,
      );
    });

    test.each(having('cmd'))('$section, line $line', ({ input, expected }) => {
      expectReply(input, expected);
    });
  },
);
