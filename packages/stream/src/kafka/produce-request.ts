import type { Broker } from 'kafkajs';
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

/** A Produce request (versions 3 to 7 share their layout) of batches that are encoded already. */
export async function produce(broker: Broker, batches: readonly EncodedBatch[]): Promise<void> {
  const Encoder = inside('protocol/encoder') as new (size: number) => Encoder;
  const topics = [...new Set(batches.map(({ topic }) => topic))];

  const body = new Encoder(batches.reduce((size, { bytes }) => size + bytes.length + 300, 16));
  body.writeString(null).writeInt16(ALL_REPLICAS).writeInt32(TIMEOUT_MS);
  body.writeInt32(topics.length);
  for (const topic of topics) {
    const own = batches.filter((batch) => batch.topic === topic);
    body.writeString(topic).writeInt32(own.length);
    for (const { partition, bytes } of own) body.writeInt32(partition).writeBytes(bytes);
  }

  await exchangeWith(broker, 'Produce', { acks: ALL_REPLICAS }, ({ request, response }) => ({
    request: { ...request, encode: () => body },
    response,
  }));
}
