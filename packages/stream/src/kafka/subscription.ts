import { Failure, messageOf, retry, sleep, within } from '@thalweg/runtime';
import type { Consumer, EachBatchPayload } from 'kafkajs';
import type { Position, Reader, Subscription } from '../log.ts';
import { createClient } from './client.ts';
import type { Bundle } from './fetch-request.ts';
import { beforeEachJoin } from './kafkajs.ts';
import type { Session } from './session.ts';

/** In each session timeout. An idle fetch lasts as long as one, since kafkajs beats between fetches. */
const HEARTBEATS = 12;
const REJOIN_MS = 1000;
const LEAVE_MS = 5000;
/** The least that the group waits for a member to notice a rebalance, finish its work and commit. */
const HANDOVER_MS = 20_000;

/** One member of a consumer group. */
export class GroupMember implements Subscription {
  private readonly aborter = new AbortController();
  private readonly consumer: Consumer;
  private readonly heartbeatMs: number;
  private assignment: Record<string, number[]> = {};
  private handover = Promise.resolve();
  /** kafkajs gives it out with each batch. Before the first, nothing waits that would need it. */
  private heartbeat = async (): Promise<void> => {};

  constructor(
    private readonly session: Session,
    group: string,
    topics: readonly string[],
    private readonly reader: Reader,
  ) {
    const { settings, logger } = session;
    const { signal } = this.aborter;
    const sessionTimeout = settings.sessionTimeoutS * 1000;
    this.heartbeatMs = Math.min(Math.ceil(sessionTimeout / HEARTBEATS), LEAVE_MS / 2);

    const client = createClient(settings, logger, () => reader.gatherMs?.() ?? 0);
    beforeEachJoin(client, () => this.handover);
    this.consumer = client.consumer({
      groupId: settings.topicPrefix + group,
      allowAutoTopicCreation: false,
      // We write no transactions, and our reader of batches knows of none.
      readUncommitted: true,
      sessionTimeout,
      rebalanceTimeout: Math.max(sessionTimeout, HANDOVER_MS),
      heartbeatInterval: this.heartbeatMs,
      maxWaitTimeInMs: this.heartbeatMs,
      maxBytes: 2 * 1024 * 1024,
      maxBytesPerPartition: 512 * 1024,
      metadataMaxAge: 60_000,
      retry: { retries: 3, restartOnFailure: async () => false },
    });

    const names = topics.map((topic) => settings.topicPrefix + topic);
    const join = (): Promise<void> =>
      retry(`join group ${group}`, { logger, signal }, () => this.join(names)).catch((error) => {
        if (!signal.aborted) throw error;
      });

    const { REBALANCING, GROUP_JOIN, CRASH } = this.consumer.events;
    this.consumer.on(REBALANCING, () => {
      this.handover = this.keepingAlive(async () => reader.handOver?.());
    });
    this.consumer.on(GROUP_JOIN, ({ payload }) => {
      this.assignment = payload.memberAssignment;
    });
    this.consumer.on(CRASH, ({ payload: { error } }) => {
      if (signal.aborted) return;
      if (isLasting(error)) {
        // kafkajs would leave the process running without its consumer.
        void Promise.reject(new Failure(`group ${group} has died: ${messageOf(error)}`));
        return;
      }
      logger.warn(`group ${group} lost Kafka, and will rejoin: ${messageOf(error)}`);
      void sleep(REJOIN_MS, signal).then(join);
    });
    void join();
  }

  async commit(positions: readonly Position[]): Promise<void> {
    const offsets = positions
      .map(({ topic, partition, offset }) => ({
        topic: this.session.settings.topicPrefix + topic,
        partition,
        offset: String(offset + 1),
      }))
      // Kafka would let us move the offset of a partition that is now another member's.
      .filter(({ topic, partition }) => this.assignment[topic]?.includes(partition));

    if (offsets.length > 0) {
      await within(2 * LEAVE_MS, 'the commit', this.consumer.commitOffsets(offsets));
    }
  }

  async stop(): Promise<void> {
    this.aborter.abort();
    await within(LEAVE_MS, 'leaving', this.consumer.disconnect()).catch(() => {});
  }

  private async join(topics: string[]): Promise<void> {
    this.aborter.signal.throwIfAborted();
    await this.session.prepare();
    this.aborter.signal.throwIfAborted();
    await this.consumer.connect();
    await this.consumer.subscribe({ topics, fromBeginning: true });
    this.aborter.signal.throwIfAborted();
    await this.consumer.run({ autoCommit: false, eachBatch: (payload) => this.handOn(payload) });
  }

  private handOn({ batch, heartbeat }: EachBatchPayload): Promise<void> {
    this.heartbeat = heartbeat;
    return this.keepingAlive(async () => {
      const [{ records }] = batch.messages as unknown as [Bundle];
      await this.session.translate(records, this.aborter.signal);
      await this.reader.take(records);
    });
  }

  /** kafkajs sends no heartbeat while it waits for us. It meets any error again at its next one. */
  private keepingAlive(work: () => Promise<void>): Promise<void> {
    const beating = setInterval(() => this.heartbeat().catch(() => {}), this.heartbeatMs);
    return work().finally(() => clearInterval(beating));
  }
}

/** A lack of rights, or bytes that kafkajs cannot read. An outage shows as any of its other errors. */
function isLasting(error: Error): boolean {
  if (error.cause instanceof Error) return isLasting(error.cause);
  const { name, type = '' } = error as Error & { type?: string };
  return (
    !name.startsWith('KafkaJS') ||
    /SASL|NotImplemented|AUTHORIZATION|INCONSISTENT|INVALID_SESSION/.test(name + type)
  );
}
