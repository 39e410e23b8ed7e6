import type { Broker } from 'kafkajs';
import { groupByTopic } from '../grouping.ts';
import { exchangeWith, inside } from './kafkajs.ts';

export interface EncodedBatch {
  topic: string;
  partition: number;
  bytes: Buffer;
}

export interface Refusal {
  batch: EncodedBatch;
  error: unknown;
}

interface Answer {
  topics: { topicName: string; partitions: { partition: number; errorCode: number }[] }[];
}

interface Encoder {
  writeInt16(value: number): Encoder;
  writeInt32(value: number): Encoder;
  writeString(value: string | null): Encoder;
  writeBytes(value: Buffer): Encoder;
}

const ALL_REPLICAS = -1;
const UNKNOWN_ERROR = -1;
const TIMEOUT_MS = 20_000;

/**
 * A Produce request of batches that are encoded already. It returns those that the broker refused.
 * kafkajs would fail them all for one, and a retry would then write the others again.
 */
export async function produce(
  broker: Broker,
  batches: readonly EncodedBatch[],
): Promise<Refusal[]> {
  const fields = { acks: ALL_REPLICAS };
  const answer = await exchangeWith<Answer>(broker, 'Produce', fields, ({ request, response }) => ({
    // Made when it is asked for, so that this copy does not stay until the broker has answered.
    request: { ...request, encode: () => bodyOf(batches) },
    response: { ...response, parse: (decoded: Answer) => decoded },
  }));

  const errors = inside('protocol/error') as { createErrorFromCode(code: number): Error };
  return batches.flatMap((batch) => {
    const { errorCode = UNKNOWN_ERROR } =
      answer.topics
        .find(({ topicName }) => topicName === batch.topic)
        ?.partitions.find(({ partition }) => partition === batch.partition) ?? {};
    return errorCode === 0 ? [] : { batch, error: errors.createErrorFromCode(errorCode) };
  });
}

/** Versions 3 to 7 share their layout. */
function bodyOf(batches: readonly EncodedBatch[]): Encoder {
  const Encoder = inside('protocol/encoder') as new (size: number) => Encoder;
  const byTopic = groupByTopic(batches);

  const body = new Encoder(batches.reduce((size, { bytes }) => size + bytes.length + 300, 16));
  body.writeString(null).writeInt16(ALL_REPLICAS).writeInt32(TIMEOUT_MS);
  body.writeInt32(byTopic.size);
  for (const [topic, own] of byTopic) {
    body.writeString(topic).writeInt32(own.length);
    for (const { partition, bytes } of own) body.writeInt32(partition).writeBytes(bytes);
  }
  return body;
}
