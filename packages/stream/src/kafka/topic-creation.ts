import type { Admin, ITopicConfig } from 'kafkajs';
import { MAX_RECORD_BYTES } from '../log.ts';
import { JOURNAL_DAYS, type Topic } from '../topics.ts';
import type { KafkaSettings } from './settings.ts';

const DAY_MS = 86_400_000;

/** Creates what is missing, and leaves the rest as its administrator has set it. */
export async function createTopics(
  admin: Admin,
  topics: readonly Topic[],
  settings: KafkaSettings,
): Promise<void> {
  const existing = new Set(await admin.listTopics());
  const missing = topics.filter(({ name }) => !existing.has(settings.topicPrefix + name));

  if (missing.length > 0) {
    const { brokers } = await admin.describeCluster();
    const replicas = settings.replicas ?? Math.min(3, brokers.length);
    const configs = missing.map((topic) => configOf(topic, replicas, settings));
    // It answers false, and does not throw, where another process was quicker.
    await admin.createTopics({ topics: configs, waitForLeaders: false, timeout: 20_000 });
  }
  // This throws until every topic is known and has its leaders.
  await admin.fetchTopicMetadata({ topics: topics.map(({ name }) => settings.topicPrefix + name) });
}

function configOf({ name, kind }: Topic, replicas: number, settings: KafkaSettings): ITopicConfig {
  const days = kind === 'journal' ? JOURNAL_DAYS : settings.retentionDays;
  const entries = {
    'max.message.bytes': MAX_RECORD_BYTES + 1024 * 1024,
    'min.insync.replicas': replicas >= 3 ? 2 : 1,
    'unclean.leader.election.enable': false,
    ...(kind === 'state'
      ? { 'cleanup.policy': 'compact', 'segment.ms': DAY_MS, 'delete.retention.ms': 30 * DAY_MS }
      : { 'cleanup.policy': 'delete', 'retention.ms': days * DAY_MS }),
  };

  return {
    topic: settings.topicPrefix + name,
    numPartitions: kind === 'stream' ? settings.partitions : 1,
    replicationFactor: replicas,
    configEntries: Object.entries(entries).map(([name, value]) => ({ name, value: String(value) })),
  };
}
