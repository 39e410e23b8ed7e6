import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { describeSamples } from '../../../../test/support/needs.ts';
import { bytes, converse, hex } from '../recording.fixture.ts';
import { frame, read } from './frames.fixture.ts';
import { szy206 } from './index.ts';
import { bitsOf } from './numbers.ts';

const two = (value: number) => String(value).padStart(2, '0');

describeSamples('published frames of SZY206', 'szy206/frames.jsonl', (path) => {
  const samples = readFileSync(path, 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  const ofFunction = (afn: string) => samples.filter((sample) => sample.afn === afn);

  test.each(samples)('$ref has the address of its station number', ({ station, expected }) => {
    expect(szy206.parseStation(station)).toBe(expected.address_hex);
  });

  test.each(ofFunction('C0'))('$ref is a self-report', ({ hex: text, expected }) => {
    const { second, minute, hour, day, month = 5 } = expected.tp;
    const sampled = `2026-${two(month)}-${two(day)}T${two(hour)}:${two(minute)}:${two(second)}+08:00`;
    const { event, readings, error } = read(bytes(text), { now: '2026-05-20T00:00:00Z' });

    expect([error, event.station]).toEqual([undefined, expected.address_hex]);
    expect(readings.map(({ value }) => value)).toEqual(
      expected.values.map(({ value }) => value && Number(value)),
    );
    expect(Date.parse(readings[0].time)).toBe(Date.parse(sampled));
    expect(event.statuses.map(({ word }) => bitsOf(Number.parseInt(word, 16)))).toEqual([
      expected.alarm_bits,
      expected.status_bits,
    ]);
  });

  test.each(ofFunction('02'))('$ref is a login', ({ hex: text }) => {
    expect(converse(szy206).push(bytes(text)).counted).toEqual(['login']);
  });

  test.each(ofFunction('61'))('$ref is a part of a picture', ({ hex: text, expected }) => {
    const talk = converse(szy206).push(bytes(text));

    expect(talk.published.map((message) => hex(message.bytes))).toEqual([text]);
    expect(talk.sent[0][4]).toBe(expected.divs);
  });

  test.each(ofFunction('B1'))('$ref holds stored volumes', ({ hex: text, expected }) => {
    const { readings } = read(bytes(text), { now: '2016-12-23T00:00:00Z' });

    expect(readings.map(({ value }) => String(value))).toEqual(expected.volumes_m3);
    expect([readings[0].time, readings[17].time]).toEqual([
      '2016-12-21T16:00:00Z',
      '2016-12-21T18:50:00Z',
    ]);
  });

  // Its third limit has ten digits. We send nine, and keep the top nibble for the sign.
  test.each(ofFunction('1F'))('$ref is what set-flow-limits sends', ({ hex: text, expected }) => {
    const station = expected.address_hex;
    const settings = { profile: 'szy206-2012', stampOrder: 'day-first' };
    const talk = converse(szy206, { now: '2016-12-12T16:07:53+08:00', settings })
      .push(frame(`B0 ${station} 02 F0`))
      .deliver(station, 'set-flow-limits', { limits: [...expected.limits.slice(0, 2), 856340] });

    expect(talk.sent[1]).toEqual(frame(text.slice(6, -4).replace('345678', '345608')));
  });
});
