import { PassThrough } from 'node:stream';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Valve } from './valve.ts';

function sizesIn(chunks: Buffer[]) {
  const [socket, sizes] = [new PassThrough(), []];
  const valve = new Valve(socket, { admitPacket: (size) => sizes.push(size) > 0 });
  for (const chunk of chunks) socket.emit('data', chunk);
  return { sizes, isOpen: !valve.destroyed };
}

test("a packet's size is known from its head, however the stream is cut", () => {
  // MQTT 3.1.1, table 2.4: 128 is 80 01, and 268,435,455 is FF FF FF 7F.
  const stream = Buffer.from(
    `c000 308001${'ff'.repeat(128)} 40020001 30ffffff7f`.replaceAll(' ', ''),
    'hex',
  );
  const property = fc.property(fc.array(fc.nat(stream.length)), (cuts) => {
    const ends = [...cuts, stream.length].sort((a, b) => a - b);
    const chunks = ends.map((end, index) => stream.subarray(ends[index - 1] ?? 0, end));
    expect(sizesIn(chunks).sizes).toEqual([0, 128, 2, 268_435_455]);
  });
  fc.assert(property, { seed: 1883 });
});

test('a length of five bytes ends the connection', () => {
  expect(sizesIn([Buffer.from('30ffffffff01', 'hex')])).toEqual({ sizes: [], isOpen: false });
});
