import { Failure, sleep } from '@thalweg/runtime';
import type { Broker, Kafka } from 'kafkajs';
import { type Fetched, readBatches } from './batch-reader.ts';
import { alterClusters, exchangeWith, inside } from './kafkajs.ts';

/** What kafkajs takes for the one message of a partition: all that came, under its last offset. */
export interface Bundle extends Fetched {
  offset: string;
}

interface PartitionNews {
  partition: number;
  errorCode: number;
  highWatermark: string;
  messages: Bundle[];
}

interface Answer {
  clientSideThrottleTime: number;
  errorCode: number;
  responses: { topicName: string; partitions: PartitionNews[] }[];
  /** Ours: whether it brought something, and all that there was. */
  hasEmptied: boolean;
}

type FetchOptions = Parameters<Broker['fetch']>[0];
type Wanted = FetchOptions['topics'];

interface Decoder {
  readInt16(): number;
  readInt32(): number;
  readInt64(): { toString(): string };
  readString(): string;
  readBytes(): Buffer | null;
  readArray<Item>(read: () => Item): Item[];
  forward(size: number): void;
}

/** The newest that kafkajs speaks, and every broker since Kafka 2.3. */
const VERSION = 11;

/** Makes every fetch of the client give a `Bundle`, so that kafkajs works per fetch, not per record. */
export function fetchInBundles(client: Kafka, prefix: string, gatherMs: () => number): void {
  const dueAt = new WeakMap<Broker, number>();

  async function fetchWhenDue(broker: Broker, options: FetchOptions): Promise<Answer> {
    const waitMs = (dueAt.get(broker) ?? 0) - performance.now();
    if (waitMs > 0) await sleep(waitMs);

    const answer = await fetch(broker, options, prefix);
    if (answer.hasEmptied) dueAt.set(broker, performance.now() + gatherMs());
    return answer;
  }

  alterClusters(client, (cluster) => {
    const findBroker = cluster.findBroker.bind(cluster);
    cluster.findBroker = async (node) => {
      const broker = await findBroker(node);
      broker.fetch = (fetching) => fetchWhenDue(broker, fetching);
      return broker;
    };
  });
}

function fetch(broker: Broker, options: FetchOptions, prefix: string): Promise<Answer> {
  // A broker fills its answer from the first partition on, so each must be first some time.
  const topics = rotated(options.topics).map((one) => ({
    ...one,
    partitions: rotated(one.partitions),
  }));
  const fields = { minBytes: 1, maxBytes: 2 * 1024 * 1024, rackId: '', ...options, topics };

  return exchangeWith<Answer>(broker, 'Fetch', fields, ({ request, response }) => {
    if (request.apiVersion !== VERSION) throw new Failure('Kafka must be of version 2.3 or later');
    return {
      request,
      response: { ...response, decode: (bytes: Buffer) => decode(bytes, topics, prefix) },
    };
  });
}

function rotated<Item>(items: readonly Item[]): Item[] {
  const start = Math.floor(Math.random() * items.length);
  return [...items.slice(start), ...items.slice(0, start)];
}

function decode(bytes: Buffer, wanted: Wanted, prefix: string): Answer {
  const decoder = new (inside('protocol/decoder') as new (bytes: Buffer) => Decoder)(bytes);
  let hasLeftSome = false;

  function readPartition(topic: string): PartitionNews[] {
    const [partition, errorCode] = [decoder.readInt32(), decoder.readInt16()];
    const highWatermark = decoder.readInt64().toString();
    // The last stable and the first offset, aborted transactions, and the preferred replica.
    decoder.forward(16);
    decoder.forward(16 * Math.max(decoder.readInt32(), 0) + 4);

    const asked = wanted
      .find((one) => one.topic === topic)
      ?.partitions.find((one) => one.partition === partition);
    const from = Number(asked?.fetchOffset);
    const batches = decoder.readBytes() ?? Buffer.alloc(0);
    const fetched = readBatches(batches, topic.slice(prefix.length), partition, from);
    hasLeftSome ||= fetched.next < Number(highWatermark);
    const messages: Bundle[] =
      fetched.next > from ? [{ ...fetched, offset: String(fetched.next - 1) }] : [];
    // kafkajs would spend several promises on each partition that has nothing.
    const isNews = messages.length > 0 || errorCode !== 0;
    return isNews ? [{ partition, errorCode, highWatermark, messages }] : [];
  }

  const [clientSideThrottleTime, errorCode] = [decoder.readInt32(), decoder.readInt16()];
  decoder.forward(4);
  const responses = decoder.readArray(() => {
    const topicName = decoder.readString();
    return { topicName, partitions: decoder.readArray(() => readPartition(topicName)).flat() };
  });
  const hasEmptied = !hasLeftSome && responses.some(({ partitions }) => partitions.length > 0);
  return { clientSideThrottleTime, errorCode, responses, hasEmptied };
}
