import fc from 'fast-check';
import { expect, test } from 'vitest';
import { codecOf, typeOf } from './codec.ts';

const text = fc.string({ unit: 'grapheme', maxLength: 80 });
const time = fc.integer({ min: -(2 ** 51), max: 2 ** 52 });
const some = (item) => fc.array(item, { maxLength: 3 });
const record = (texts: string[], others = {}) =>
  fc.record({ ...Object.fromEntries(texts.map((name) => [name, text])), ...others });

const series = record(['quantity', 'channel', 'unit', 'code'], {
  start: time,
  step_us: time,
  interval_us: time,
  values: some(fc.option(text)),
  flags: some(text),
});

const event = record(['message_id', 'protocol', 'network', 'station'], {
  revision: fc.nat(),
  received_at: time,
  sent_at: fc.option(time),
  purpose: fc.constantFrom('live', 'test', 'maintenance'),
  flags: some(text),
  registers: some(series),
  amounts: some(series),
  instants: some(series),
  valve: fc.option(text),
  statuses: some(record(['station', 'code', 'word'], { time, conditions: some(text) })),
  alarms: some(record(['station', 'name', 'code'], { time, active: fc.boolean() })),
  texts: some(record(['station', 'code', 'text'], { time })),
  properties: some(record(['station', 'name', 'value'], { time })),
  attachments: some(
    record(['station', 'code', 'media_type'], { time, content: fc.uint8Array().map(Buffer.from) }),
  ),
});

test('the tuned writer of meter events gives the bytes that avsc gives', () => {
  const codec = codecOf('MeterEvent');
  const plain = typeOf(codec.version.text);
  const property = fc.property(event, (value) => {
    expect(codec.bodyOf(codec.encode(value)).toString('hex')).toBe(
      plain.toBuffer(value).toString('hex'),
    );
  });
  fc.assert(property, { seed: 8, numRuns: 300 });
});
