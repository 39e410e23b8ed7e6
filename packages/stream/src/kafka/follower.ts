import { Failure, retry, Signal, within } from '@thalweg/runtime';
import type { Cluster } from 'kafkajs';
import type { Follower, StoredRecord } from '../log.ts';
import { createClient } from './client.ts';
import type { Bundle } from './fetch-request.ts';
import { createCluster } from './kafkajs.ts';
import type { Session } from './session.ts';

const WAIT_MS = 10_000;
const FETCH_BYTES = 1024 * 1024;

/** Reads a topic of one partition without a group, so that a start waits for no rebalance. */
export class PartitionFollower implements Follower {
  private readonly aborter = new AbortController();
  private readonly advanced = new Signal();
  /** Its own, since a fetch that waits holds up its connection. */
  private readonly cluster: Cluster;
  private readonly name: string;
  /** The next offset to read, or -1 before the start of the topic is known. */
  private position = -1;

  constructor(
    private readonly session: Session,
    topic: string,
    private readonly apply: (record: StoredRecord) => void,
  ) {
    this.cluster = createCluster(createClient(session.settings, session.logger));
    this.name = session.settings.topicPrefix + topic;
    this.run().catch((error) => {
      if (!this.aborter.signal.aborted) throw error;
    });
  }

  async catchUp(): Promise<void> {
    const end = await this.connected(() => this.offsetAt('end'));
    await this.advanced.until(() => this.position >= end || this.aborter.signal.aborted);
    this.aborter.signal.throwIfAborted();
  }

  async stop(): Promise<void> {
    this.aborter.abort();
    this.advanced.notify();
    await within(100, 'disconnecting', this.cluster.disconnect()).catch(() => {});
  }

  private async run(): Promise<void> {
    const { signal } = this.aborter;
    const context = { logger: this.session.logger, signal };

    while (!signal.aborted) {
      const bundle = await retry(`read ${this.name}`, context, () =>
        this.connected(() => this.fetch()),
      );
      if (!bundle) continue;

      await this.session.translate(bundle.records, signal);
      signal.throwIfAborted();
      for (const record of bundle.records) this.apply(record);
      this.position = bundle.next;
      this.advanced.notify();
    }
  }

  private async connected<Result>(work: () => Promise<Result>): Promise<Result> {
    const { cluster } = this;
    await this.session.prepare();
    this.aborter.signal.throwIfAborted();
    if (!cluster.isConnected()) await cluster.connect();
    await cluster.addTargetTopic(this.name);

    if (cluster.findTopicPartitionMetadata(this.name).length > 1) {
      throw new Failure(`the topic ${this.name} must have one partition, since its order matters`);
    }
    try {
      return await work();
    } catch (error) {
      if (!this.aborter.signal.aborted) await cluster.refreshMetadata().catch(() => {});
      throw error;
    }
  }

  private async offsetAt(edge: 'start' | 'end'): Promise<number> {
    const query = { topic: this.name, partitions: [{ partition: 0 }] };
    const [found] = await this.cluster.fetchTopicsOffset([
      { ...query, fromBeginning: edge === 'start' },
    ]);
    return Number(found?.partitions[0]?.offset);
  }

  private async fetch(): Promise<Bundle | undefined> {
    if (this.position < 0) {
      this.position = await this.offsetAt('start');
      this.advanced.notify();
    }

    const [nodeId = ''] = Object.keys(this.cluster.findLeaderForPartitions(this.name, [0]));
    const broker = await this.cluster.findBroker({ nodeId });
    const partition = { partition: 0, fetchOffset: String(this.position), maxBytes: FETCH_BYTES };
    try {
      const topics = [{ topic: this.name, partitions: [partition] }];
      const { responses } = await broker.fetch({ topics, maxWaitTime: WAIT_MS });
      return responses[0].partitions[0]?.messages[0];
    } catch (error) {
      if ((error as Error).name === 'KafkaJSOffsetOutOfRange') this.position = -1;
      throw error;
    }
  }
}
