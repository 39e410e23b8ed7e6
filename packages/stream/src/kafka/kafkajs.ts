// All that depends on the insides of kafkajs, whose version is pinned for that reason.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { type Logger, messageOf, UsageError } from '@thalweg/runtime';
import type { Broker, Cluster, Kafka, KafkaConfig } from 'kafkajs';
import type { KafkaSettings } from './settings.ts';

const require = createRequire(import.meta.url);
/** Loaded on first use, since most commands never need it. */
const library = (): typeof import('kafkajs') => require('kafkajs');
const inside = (path: string): unknown => require(`kafkajs/src/${path}`);

export function createClient(settings: KafkaSettings, logger: Logger): Kafka {
  stopIdleWakeUps();
  addDecompressors();

  return new (library().Kafka)({
    clientId: 'thalweg',
    brokers: settings.brokers,
    ssl: tlsOf(settings),
    sasl: settings.sasl as KafkaConfig['sasl'],
    connectionTimeout: 5000,
    // Our own loops wait out an outage. These retries only ride out a change of leader.
    retry: { retries: 2, initialRetryTime: 100, maxRetryTime: 1000 },
    logLevel: library().logLevel.WARN,
    logCreator:
      () =>
      ({ log }) =>
        logger.debug({ error: log.error, broker: log.broker }, `kafkajs: ${log.message}`),
  });
}

function tlsOf({ tls, caFile, certFile, keyFile }: KafkaSettings): KafkaConfig['ssl'] {
  if (!tls && !caFile && !certFile) return false;
  try {
    const [ca, cert, key] = [caFile, certFile, keyFile].map((file) => file && readFileSync(file));
    return { ca, cert, key };
  } catch (error) {
    throw new UsageError(`cannot read a TLS file of kafka: ${messageOf(error)}`);
  }
}

interface RequestQueue {
  pending: unknown[];
  scheduleCheckPendingRequests(): void;
}

let isCured = false;

/**
 * Each connection re-arms a timer with a negative delay, which takes a tenth of a core when idle.
 * This is done here, and not by patching the package, so that it reaches every installation.
 */
function stopIdleWakeUps(): void {
  if (isCured) return;
  isCured = true;

  const { prototype } = inside('network/requestQueue') as { prototype: RequestQueue };
  const schedule = prototype.scheduleCheckPendingRequests;
  prototype.scheduleCheckPendingRequests = function (this: RequestQueue) {
    if (this.pending.length > 0) schedule.call(this);
  };
}

/** We write uncompressed, but a broker or another producer may compress. */
function addDecompressors(): void {
  const { CompressionCodecs: codecs, CompressionTypes: types } = library();
  const add = (type: 2 | 3 | 4, decompress: (bytes: Buffer) => Uint8Array): void => {
    codecs[type] = () => ({ decompress: (bytes: Buffer) => Buffer.from(decompress(bytes)) });
  };
  add(types.Snappy, unsnap);
  add(types.LZ4, (bytes) => require('lz4js').decompress(bytes));
  add(types.ZSTD, (bytes) => require('fzstd').decompress(bytes));
}

/** Java writes Snappy as a header of 16 bytes and then blocks, each after its size. */
function unsnap(bytes: Buffer): Uint8Array {
  const { uncompress } = require('snappyjs') as { uncompress(block: Buffer): Buffer };
  if (bytes.toString('latin1', 0, 8) !== '\x82SNAPPY\0') return uncompress(bytes);

  const blocks: Buffer[] = [];
  for (let at = 16; at < bytes.length; at += 4 + bytes.readUInt32BE(at)) {
    blocks.push(uncompress(bytes.subarray(at + 4, at + 4 + bytes.readUInt32BE(at))));
  }
  return Buffer.concat(blocks);
}

/** Connections and metadata with no consumer group or producer on top. */
export function createCluster(client: Kafka): Cluster {
  const method = Object.getOwnPropertySymbols(client).find(
    ({ description }) => description === 'private:Kafka:createCluster',
  ) as symbol;
  const create = Reflect.get(client, method) as (options: object) => Cluster;
  return create({ metadataMaxAge: 60_000, allowAutoTopicCreation: false });
}

interface Encoder {
  writeInt16(value: number): Encoder;
  writeInt32(value: number): Encoder;
  writeString(value: string | null): Encoder;
  writeBytes(value: Buffer): Encoder;
}

interface BrokerInsides {
  lookupRequest(apiKey: number, versions: unknown): (fields: object) => { request: object };
  connectionPool: { send(exchange: object): Promise<unknown> };
}

export interface EncodedBatch {
  topic: string;
  partition: number;
  bytes: Buffer;
}

const PRODUCE_API = 0;
const ALL_REPLICAS = -1;
const PRODUCE_TIMEOUT_MS = 20_000;

/** A Produce request (versions 3 to 7 share their layout) of batches that are encoded already. */
export async function produce(broker: Broker, batches: readonly EncodedBatch[]): Promise<void> {
  const { requests } = inside('protocol/requests') as { requests: { Produce: unknown } };
  const Encoder = inside('protocol/encoder') as new (size: number) => Encoder;
  const topics = [...new Set(batches.map(({ topic }) => topic))];

  const body = new Encoder(batches.reduce((size, { bytes }) => size + bytes.length + 300, 16));
  body.writeString(null).writeInt16(ALL_REPLICAS).writeInt32(PRODUCE_TIMEOUT_MS);
  body.writeInt32(topics.length);
  for (const topic of topics) {
    const own = batches.filter((batch) => batch.topic === topic);
    body.writeString(topic).writeInt32(own.length);
    for (const { partition, bytes } of own) body.writeInt32(partition).writeBytes(bytes);
  }

  const insides = broker as unknown as BrokerInsides;
  const exchange = insides.lookupRequest(PRODUCE_API, requests.Produce)({ acks: ALL_REPLICAS });
  const request = { ...exchange.request, encode: () => body };
  try {
    await insides.connectionPool.send({ ...exchange, request });
  } catch (error) {
    // The pool connects anew only to a broker that knows that it is disconnected.
    if ((error as Error).name === 'KafkaJSConnectionClosedError') await broker.disconnect();
    throw error;
  }
}
