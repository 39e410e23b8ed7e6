import type { Broker } from 'kafkajs';
import { groupByTopic } from '../grouping.ts';
import { exchangeWith, inside } from './kafkajs.ts';

export interface EncodedBatch {
  topic: string;
  partition: number;
  bytes: Buffer;
}

interface Encoder {
  writeInt16(value: number): Encoder;
  writeInt32(value: number): Encoder;
  writeString(value: string | null): Encoder;
  writeBytes(value: Buffer): Encoder;
}

const ALL_REPLICAS = -1;
const TIMEOUT_MS = 20_000;

/** A Produce request of batches that are encoded already. */
export async function produce(broker: Broker, batches: readonly EncodedBatch[]): Promise<void> {
  await exchangeWith(broker, 'Produce', { acks: ALL_REPLICAS }, ({ request, response }) => ({
    // Made when it is asked for, so that this copy does not stay until the broker has answered.
    request: { ...request, encode: () => bodyOf(batches) },
    response,
  }));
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
