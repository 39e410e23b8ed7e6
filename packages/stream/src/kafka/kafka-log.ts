import { type Logger, retry, within } from '@thalweg/runtime';
import type { Admin, Cluster } from 'kafkajs';
import type {
  Follower,
  Log,
  LogRecord,
  Progress,
  Reader,
  StoredRecord,
  Subscription,
} from '../log.ts';
import type { Topic } from '../topics.ts';
import { createClient } from './client.ts';
import { PartitionFollower } from './follower.ts';
import { createCluster } from './kafkajs.ts';
import { Producer } from './producer.ts';
import { RegistryIds } from './registry.ts';
import type { Session } from './session.ts';
import type { KafkaSettings } from './settings.ts';
import { GroupMember } from './subscription.ts';
import { createTopics } from './topic-creation.ts';

/** Apache Kafka. Making one touches nothing, so that a service can start while Kafka is away. */
export class KafkaLog implements Log, Session {
  private readonly admin: Admin;
  private readonly cluster: Cluster;
  private readonly producer: Producer;
  private preparation: Promise<void> | undefined;
  private ids: RegistryIds | undefined;

  constructor(
    readonly settings: KafkaSettings,
    private readonly topics: readonly Topic[],
    readonly logger: Logger,
  ) {
    const client = createClient(settings, logger);
    this.admin = client.admin();
    this.cluster = createCluster(client);
    this.producer = new Producer(this.cluster, settings.topicPrefix);
  }

  prepare(): Promise<void> {
    this.preparation ??= this.createAndRegister().catch((error) => {
      this.preparation = undefined;
      throw error;
    });
    return this.preparation;
  }

  async append(records: readonly LogRecord[]): Promise<void> {
    await this.prepare();
    await this.producer.send(records, this.ids?.outward);
  }

  subscribe(group: string, topics: readonly string[], reader: Reader): Subscription {
    return new GroupMember(this, group, topics, reader);
  }

  follow(topic: string, apply: (record: StoredRecord) => void): Follower {
    return new PartitionFollower(this, topic, apply);
  }

  async progress(group: string, names: readonly string[]): Promise<Map<string, Progress>> {
    const { cluster, settings } = this;
    const topics = names.map((name) => settings.topicPrefix + name);
    await this.ping();
    await cluster.addMultipleTargetTopics(topics);

    const offsetsAt = (fromBeginning: boolean): ReturnType<Cluster['fetchTopicsOffset']> =>
      cluster.fetchTopicsOffset(
        topics.map((topic) => {
          const metadata = cluster.findTopicPartitionMetadata(topic);
          const partitions = metadata.map(({ partitionId }) => ({ partition: partitionId }));
          return { topic, partitions, fromBeginning };
        }),
      );
    const groupId = settings.topicPrefix + group;
    const committed = await this.admin.fetchOffsets({ groupId, topics });

    const progress = new Map<string, Progress>();
    const note = (field: keyof Progress, found: Awaited<ReturnType<typeof offsetsAt>>): void => {
      for (const { topic, partitions } of found) {
        for (const { partition, offset } of partitions) {
          const key = `${topic.slice(settings.topicPrefix.length)}/${partition}`;
          const known = progress.get(key) ?? { next: 0, end: 0 };
          progress.set(key, { ...known, [field]: Math.max(known[field], Number(offset)) });
        }
      }
    };
    // What retention has dropped is no longer owed.
    note('next', [...committed, ...(await offsetsAt(true))]);
    note('end', await offsetsAt(false));
    return progress;
  }

  async ping(): Promise<void> {
    await this.prepare();
    if (!this.cluster.isConnected()) await this.cluster.connect();
    await this.cluster.refreshMetadata();
  }

  async close(): Promise<void> {
    const closed = Promise.allSettled([this.admin.disconnect(), this.cluster.disconnect()]);
    await within(2000, 'disconnecting', closed).catch(() => {});
  }

  async translate(records: readonly StoredRecord[], signal: AbortSignal): Promise<void> {
    const { ids, logger } = this;
    const schema = this.topics.find(({ name }) => name === records[0]?.topic)?.schema;
    if (ids && schema) {
      await retry('look up a schema', { logger, signal }, () => ids.translate(records, schema));
    }
  }

  private async createAndRegister(): Promise<void> {
    const { schemaRegistry, topicPrefix } = this.settings;
    await this.admin.connect();
    await createTopics(this.admin, this.topics, this.settings);
    if (schemaRegistry) {
      this.ids = await RegistryIds.register(schemaRegistry, topicPrefix, this.topics);
    }
  }
}
