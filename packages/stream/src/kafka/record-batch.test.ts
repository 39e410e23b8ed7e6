import { createRequire } from 'node:module';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { partitionOf } from './partitioner.ts';
import { encodeBatch } from './record-batch.ts';

const inside = (path) => createRequire(import.meta.url)(`kafkajs/src/${path}`);
const { RecordBatch } = inside('protocol/recordBatch/v0');
const Record = inside('protocol/recordBatch/record/v0');

const buffer = (maxLength) =>
  fc.uint8Array({ maxLength, size: 'max' }).map((bytes) => Buffer.from(bytes));
const record = fc.record({
  key: buffer(100),
  value: fc.option(buffer(9000)),
  trace: fc.constantFrom(undefined, `00-${'a'.repeat(32)}-${'b'.repeat(16)}-01`),
});

test('a batch is byte for byte what kafkajs writes', async () => {
  const property = fc.asyncProperty(
    fc.array(record, { minLength: 1, maxLength: 70, size: 'max' }),
    async (records) => {
      const theirs = await RecordBatch({
        records: records.map(({ key, value, trace }, offsetDelta) =>
          Record({ key, value, offsetDelta, headers: trace ? { traceparent: trace } : {} }),
        ),
        firstTimestamp: 1e12,
        maxTimestamp: 1e12,
        lastOffsetDelta: records.length - 1,
        producerEpoch: -1,
        firstSequence: -1,
      });
      expect(encodeBatch(records, 1e12).equals(theirs.buffer)).toBe(true);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 20 });
});

test("the schema id becomes the registry's, and the record keeps its own", () => {
  const value = Buffer.of(0, 0, 0, 0, 2, 9);
  const batch = encodeBatch([{ key: Buffer.of(), value }], 0, new Map([[2, 0x0107]]));
  expect([batch.toString('hex', batch.length - 7), value[4]]).toEqual(['00000001070900', 2]);
});

test('a key gets the partition that kafkajs gives it', () => {
  const murmur2 = inside('producer/partitioners/default/murmur2');
  const property = fc.property(buffer(40), fc.integer({ min: 1, max: 1000 }), (key, count) => {
    expect(partitionOf(key, count)).toBe((murmur2(key) & 0x7fffffff) % count);
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});
