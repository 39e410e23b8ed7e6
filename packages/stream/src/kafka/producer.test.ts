import { expect, test } from 'vitest';
import { RecordTooLarge } from '../log.ts';
import { Producer } from './producer.ts';

const NOT_LEADER = 6;
const TOO_LARGE = 10;

/** The Java client puts these keys in partitions 0 and 1 of two. */
const records = ['21', 'abc'].map((key) => ({
  topic: 't',
  key: Buffer.from(key),
  value: Buffer.from(`value of ${key}`),
}));

/** Its broker answers each request with the next codes, one for each partition from 0 on. */
function producerWith(...answers: number[][]) {
  const requests = [];
  const broker = {
    lookupRequest: () => () => ({ request: {}, response: {} }),
    connectionPool: {
      async send({ request, response }) {
        requests.push(
          request
            .encode()
            .buffer.toString('latin1')
            .match(/value of [0-9a-z]+/g),
        );
        const partitions = answers
          .shift()
          .map((errorCode, partition) => ({ partition, errorCode }));
        return response.parse({ topics: [{ topicName: 't', partitions }] });
      },
    },
  };
  const cluster = {
    isConnected: () => true,
    addMultipleTargetTopics() {},
    refreshMetadataIfNecessary() {},
    refreshMetadata() {},
    findTopicPartitionMetadata: () => [0, 1].map((partitionId) => ({ partitionId, leader: 1 })),
    findBroker: () => broker,
  };
  return { producer: new Producer(cluster, ''), requests };
}

test.each([
  ['refuses', [0, NOT_LEADER]],
  ['says nothing of', [0]],
])('only the partition that a broker %s is sent again', async (_, first) => {
  const { producer, requests } = producerWith(first, [0, 0]);
  await producer.send(records);

  expect(requests).toEqual([['value of 21', 'value of abc'], ['value of abc']]);
});

test('a batch that is too large is not sent again', async () => {
  const { producer, requests } = producerWith([NOT_LEADER, TOO_LARGE]);

  await expect(producer.send(records)).rejects.toThrow(RecordTooLarge);
  expect(requests).toHaveLength(1);
});
