// This file and the two requests beside it use the insides of kafkajs, so its version is pinned.
import { createRequire } from 'node:module';
import type { Broker, Cluster, Kafka } from 'kafkajs';

const require = createRequire(import.meta.url);
/** Loaded on first use, since most commands never need it. */
export const library = (): typeof import('kafkajs') => require('kafkajs');
export const inside = (path: string): unknown => require(`kafkajs/src/${path}`);

interface RequestQueue {
  pending: unknown[];
  scheduleCheckPendingRequests(): void;
}

let isCured = false;

/**
 * Each connection re-arms a timer with a negative delay, which takes a tenth of a core when idle.
 * This is done here, and not by patching the package, so that it reaches every installation.
 */
export function stopIdleWakeUps(): void {
  if (isCured) return;
  isCured = true;

  const { prototype } = inside('network/requestQueue') as { prototype: RequestQueue };
  const schedule = prototype.scheduleCheckPendingRequests;
  prototype.scheduleCheckPendingRequests = function (this: RequestQueue) {
    if (this.pending.length > 0) schedule.call(this);
  };
}

type ClusterFactory = (options: object) => Cluster;

/** The private method by which a client makes the cluster of each consumer, producer and admin. */
function clusterFactoryOf(client: Kafka): symbol {
  return Object.getOwnPropertySymbols(client).find(
    ({ description }) => description === 'private:Kafka:createCluster',
  ) as symbol;
}

/** Connections and metadata with no consumer group or producer on top. */
export function createCluster(client: Kafka): Cluster {
  const create = Reflect.get(client, clusterFactoryOf(client)) as ClusterFactory;
  return create({ metadataMaxAge: 60_000, allowAutoTopicCreation: false });
}

/** Changes each cluster that the client makes from now on. */
export function alterClusters(client: Kafka, alter: (cluster: Cluster) => void): void {
  const method = clusterFactoryOf(client);
  const create = Reflect.get(client, method) as ClusterFactory;

  Reflect.set(client, method, (options: object): Cluster => {
    const cluster = create(options);
    alter(cluster);
    return cluster;
  });
}

/** kafkajs waits for no listener in a rebalance. But each join begins by finding the coordinator. */
export function beforeEachJoin(client: Kafka, wait: () => Promise<void>): void {
  alterClusters(client, (cluster) => {
    const find = cluster.findGroupCoordinator.bind(cluster);
    cluster.findGroupCoordinator = (group) => wait().then(() => find(group));
  });
}

export interface Exchange {
  request: { apiVersion: number };
  response: object;
}

interface BrokerInsides {
  lookupRequest(apiKey: number, versions: unknown): (fields: object) => Exchange;
  connectionPool: { send<Answer>(exchange: Exchange): Promise<Answer> };
}

/** A request of kafkajs's, in the version that the broker speaks, with some part of it replaced. */
export async function exchangeWith<Answer>(
  broker: Broker,
  api: 'Produce' | 'Fetch',
  fields: object,
  alter: (usual: Exchange) => Exchange,
): Promise<Answer> {
  const { requests } = inside('protocol/requests') as { requests: Record<string, unknown> };
  const apiKeys = inside('protocol/requests/apiKeys') as Record<typeof api, number>;
  const insides = broker as unknown as BrokerInsides;
  try {
    return await insides.connectionPool.send<Answer>(
      alter(insides.lookupRequest(apiKeys[api], requests[api])(fields)),
    );
  } catch (error) {
    // The pool connects anew only to a broker that knows that it is disconnected.
    if ((error as Error).name === 'KafkaJSConnectionClosedError') await broker.disconnect();
    throw error;
  }
}
