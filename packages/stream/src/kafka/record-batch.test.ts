import { createRequire } from 'node:module';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readBatches } from './batch-reader.ts';
import { partitionOf } from './partitioner.ts';
import { encodeBatch } from './record-batch.ts';

const inside = (path) => createRequire(import.meta.url)(`kafkajs/src/${path}`);
const { RecordBatch } = inside('protocol/recordBatch/v0');
const Record = inside('protocol/recordBatch/record/v0');

const buffer = (maxLength) =>
  fc.uint8Array({ maxLength, size: 'max' }).map((bytes) => Buffer.from(bytes));
const record = fc.record({
  key: buffer(100),
  value: fc.option(
    fc.oneof(
      buffer(100),
      fc.nat(20_000).map((size) => Buffer.alloc(size, 7)),
    ),
  ),
  trace: fc.constantFrom(undefined, `00-${'a'.repeat(32)}-${'b'.repeat(16)}-01`),
});

test('a batch is byte for byte what kafkajs writes, and reads back', async () => {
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
      const shown = ({ key, value, trace }) => [key.toString('hex'), value?.toString('hex'), trace];
      expect(readBatches(theirs.buffer, 't', 0, 0).records.map(shown)).toEqual(records.map(shown));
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

test('reading starts at the offset asked for, stops before a cut batch, and finds damage', () => {
  const batchAt = (base) => {
    const batch = encodeBatch(
      ['a', 'b', 'c'].map((key) => ({ key: Buffer.from(key), value: null })),
      0,
    );
    batch.writeBigInt64BE(BigInt(base));
    return batch;
  };
  const bytes = Buffer.concat([batchAt(10), batchAt(20), batchAt(30).subarray(0, -1)]);
  const { records, next } = readBatches(bytes, 't', 0, 12);

  expect([records.map(({ offset, key }) => `${offset}${key}`), next]).toEqual([
    ['12c', '20a', '21b', '22c'],
    23,
  ]);
  expect(() => readBatches(bytes.fill(0x7a, 66, 67), 't', 0, 12)).toThrow('t/0@10 is damaged');
});
