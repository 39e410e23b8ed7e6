import { messageOf, sleep } from '@thalweg/runtime';
import type { Cluster } from 'kafkajs';
import { groupByTopic } from '../grouping.ts';
import { type LogRecord, RecordTooLarge, sizeOf } from '../log.ts';
import { partitionOf } from './partitioner.ts';
import { type EncodedBatch, produce, type Refusal } from './produce-request.ts';
import { encodeBatch } from './record-batch.ts';

/** A batch goes over this only to hold a single large record. */
const BATCH_BYTES = 1024 * 1024;
/** About two seconds in all: enough for a new topic, or a partition, to get its leader. */
const ATTEMPTS = 10;

/**
 * Writes with acks=all and without idempotence: that of kafkajs can lose records when two sends
 * are in flight. A retry may write a record twice, which every reader allows for.
 */
export class Producer {
  constructor(
    private readonly cluster: Cluster,
    private readonly prefix: string,
  ) {}

  async send(
    records: readonly LogRecord[],
    schemaIds?: ReadonlyMap<number, number>,
  ): Promise<void> {
    const byTopic = groupByTopic(records);
    await this.connect([...byTopic.keys()]);

    // A request takes one batch for a partition, so a partition's later batches go in later rounds.
    const rounds: EncodedBatch[][] = [];
    for (const [name, own] of byTopic) {
      const topic = this.prefix + name;
      this.partition(topic, own).forEach((share, partition) => {
        split(share).forEach((run, round) => {
          rounds[round] ??= [];
          rounds[round].push({ topic, partition, bytes: encodeBatch(run, Date.now(), schemaIds) });
        });
      });
    }
    for (const batches of rounds) await this.sendRound(batches);
  }

  private async connect(topics: string[]): Promise<void> {
    const { cluster } = this;
    if (!cluster.isConnected()) await cluster.connect();
    await cluster.addMultipleTargetTopics(topics.map((topic) => this.prefix + topic));
    await cluster.refreshMetadataIfNecessary();
  }

  private partition(topic: string, records: readonly LogRecord[]): LogRecord[][] {
    const shares = this.cluster.findTopicPartitionMetadata(topic).map((): LogRecord[] => []);
    if (shares.length === 0) throw new Error(`Kafka has no partitions of ${topic}`);

    for (const record of records) {
      shares[partitionOf(record.key, shares.length)]?.push(record);
    }
    return shares;
  }

  private async sendRound(batches: EncodedBatch[]): Promise<void> {
    let unsent = batches;

    for (let attempt = 1; ; attempt++) {
      const sends = [...this.byLeader(unsent)].map(async ([nodeId, own]): Promise<Refusal[]> => {
        try {
          return await produce(await this.cluster.findBroker({ nodeId }), own);
        } catch (error) {
          return own.map((batch) => ({ batch, error }));
        }
      });

      const refusals = (await Promise.all(sends)).flat();
      if (refusals.length === 0) return;
      unsent = refusals.map(({ batch }) => batch);

      const errors = refusals.map(({ error }) => error);
      if (errors.some(isTooLarge)) throw new RecordTooLarge(messageOf(errors.find(isTooLarge)));
      if (attempt === ATTEMPTS) throw errors[0];

      await sleep(50 * attempt);
      if (!this.cluster.isConnected()) await this.cluster.connect();
      await this.cluster.refreshMetadata();
    }
  }

  private byLeader(batches: EncodedBatch[]): Map<string, EncodedBatch[]> {
    const groups = new Map<string, EncodedBatch[]>();
    for (const batch of batches) {
      const partitions = this.cluster.findTopicPartitionMetadata(batch.topic);
      const leader = String(partitions.find((one) => one.partitionId === batch.partition)?.leader);
      groups.set(leader, [...(groups.get(leader) ?? []), batch]);
    }
    return groups;
  }
}

function isTooLarge(error: unknown): boolean {
  return /^(MESSAGE|RECORD_LIST)_TOO_LARGE$/.test((error as { type?: string }).type ?? '');
}

function split(records: readonly LogRecord[]): LogRecord[][] {
  const runs: LogRecord[][] = [];
  let size = Number.POSITIVE_INFINITY;

  for (const record of records) {
    if (size + sizeOf(record) > BATCH_BYTES) {
      runs.push([]);
      size = 0;
    }
    runs.at(-1)?.push(record);
    size += sizeOf(record);
  }
  return runs;
}
