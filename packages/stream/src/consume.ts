import { setImmediate as yieldToOthers } from 'node:timers/promises';
import {
  counter,
  gauge,
  histogram,
  type Logger,
  messageOf,
  type Service,
  Signal,
  sleep,
} from '@thalweg/runtime';
import { Batch } from './batch.ts';
import { lagOf } from './lag.ts';
import type { Log, Position, StoredRecord, Subscription } from './log.ts';
import { traceBatch } from './tracing.ts';

export interface Stage<Item = StoredRecord> {
  group: string;
  topics: readonly string[];
  /**
   * The time from one batch to the next, unless it is full: a few times what the last one took,
   * within these bounds. So a quiet stage is prompt, and a busy one has large batches.
   */
  paceMs: readonly [least: number, most: number];
  batchBytes: number;
  /** How many batches may be in hand at once. They are committed in order all the same. */
  overlap: number;
  /**
   * Makes the items of a batch from records of one partition, as they arrive. Without it they are
   * the records themselves, which a busy stage had better not keep while the batch gathers.
   */
  pack?(records: StoredRecord[]): Item[];
  /**
   * Resolves when the batch's output is durable. It waits out outages itself, until the signal
   * aborts. Any other rejection ends the process.
   */
  handle(batch: Item[], signal: AbortSignal): Promise<void>;
}

const PACE_FACTOR = 5;
/** Records gather in the log for as long as the next batch must wait anyway, up to this. */
const MOST_GATHER_MS = 100;
const COMMIT_EVERY_MS = 200;
const LAG_EVERY_MS = 10_000;
/** How long a stop or a handover waits for a dependency that is away. What is left is read again. */
const DRAIN_MS = 10_000;

const consumed = counter('records_consumed', 'Records that a consumer group has finished.');
const paused = counter('paused_seconds', 'Time in which intake waited for a full queue.');
const lagging = gauge('consumer_lag', 'Records that a consumer group has yet to commit.');
const batchSizes = histogram('batch_records', 'Records in a batch.', [1, 10, 100, 1e3, 1e4, 1e5]);

/** The loop of every stage: fetch, handle, and only then commit. Each overlaps with the others. */
export function consume<Item = StoredRecord>(
  log: Log,
  logger: Logger,
  stage: Stage<Item>,
): Service {
  return new Consumer(log, logger, stage);
}

class Consumer<Item> implements Service {
  private readonly changed = new Signal();
  private readonly aborter = new AbortController();
  private readonly subscription: Subscription;
  private readonly loops: Promise<void>[];

  private next = new Batch<Item>();
  private inHand = 0;
  private lastTookMs = 0;
  /** Settles when the latest batch, and all before it, are done. */
  private done: Promise<void> = Promise.resolve();
  private readonly uncommitted = new Map<string, Position>();
  private isDraining = false;
  private isStopping = false;

  constructor(
    private readonly log: Log,
    private readonly logger: Logger,
    private readonly stage: Stage<Item>,
  ) {
    this.subscription = log.subscribe(stage.group, stage.topics, {
      take: (records) => this.take(records),
      gatherMs: () => Math.min(this.paceMs, MOST_GATHER_MS),
      handOver: () => this.handOver(),
    });
    this.loops = [this.dispatch(), this.commitContinually()];
    for (const cells of [consumed, paused]) cells({ stage: stage.group });
    void this.watchLag();
  }

  async stop(): Promise<void> {
    this.isStopping = true;
    await this.drain();

    this.aborter.abort();
    this.changed.notify();
    await Promise.all(this.loops);
    await this.subscription.stop();
  }

  private get isAborted(): boolean {
    return this.aborter.signal.aborted;
  }

  private get isFull(): boolean {
    return this.next.bytes >= this.stage.batchBytes;
  }

  private get paceMs(): number {
    const [least, most] = this.stage.paceMs;
    return Math.min(Math.max(PACE_FACTOR * this.lastTookMs, least), most);
  }

  /** Otherwise two members would work on the same records, and the slower would have the last word. */
  private async handOver(): Promise<void> {
    if (!(await this.drain())) {
      this.logger.warn(`${this.stage.group} is held up, so what it has in hand will come again`);
    }
    // The loop of commits meets the same error, and tells of it.
    await this.commit().catch(() => {});
  }

  /** Handles all that it has, at once. It says whether that ended in time. */
  private async drain(): Promise<boolean> {
    this.isDraining = true;
    this.changed.notify();
    const isEmpty = (): boolean => this.next.count + this.inHand === 0;
    const hasEnded = await this.changed.until(() => isEmpty() || this.isAborted, DRAIN_MS);
    this.isDraining = this.isStopping;
    return hasEnded;
  }

  private async take(records: StoredRecord[]): Promise<void> {
    if (this.isStopping) {
      await this.changed.until(() => this.isAborted);
      return;
    }

    const wasEmpty = this.next.count === 0;
    this.next.add(records, this.stage.pack?.(records) ?? (records as Item[]));
    if (wasEmpty || this.isFull) this.changed.notify();
    if (!this.isFull) return;

    // Second by second, so that a pause shows while it lasts.
    for (let isOver = false; !isOver; ) {
      const since = performance.now();
      isOver = await this.changed.until(() => !this.isFull || this.isAborted, 1000);
      paused({ stage: this.stage.group }).value += (performance.now() - since) / 1000;
    }
  }

  private async dispatch(): Promise<void> {
    const { overlap } = this.stage;
    const canStart = (): boolean => this.next.count > 0 && this.inHand < overlap;

    while (true) {
      await this.changed.until(() => canStart() || this.isAborted);
      // A fetch is taken one partition at a time, and the others need not wait for the next batch.
      await yieldToOthers();
      if (this.isAborted) return;
      this.start();
      await this.changed.until(() => this.isFull || this.isDraining, this.paceMs);
    }
  }

  private start(): void {
    const batch = this.next;
    this.next = new Batch();
    this.inHand++;
    this.changed.notify();
    batchSizes.record(batch.count, { stage: this.stage.group });

    const startedAt = performance.now();
    const handle = (): Promise<void> => this.stage.handle(batch.items, this.aborter.signal);
    const handled = traceBatch(batch, this.stage.group, this.logger, handle).then(() => {
      this.lastTookMs = performance.now() - startedAt;
    });
    this.done = Promise.all([this.done, handled]).then(() => this.finish(batch));
    this.done.catch((error) => {
      if (!this.isAborted) throw error;
    });
  }

  private finish({ ends, count }: Batch<Item>): void {
    for (const [key, position] of ends) this.uncommitted.set(key, position);
    consumed({ stage: this.stage.group }).value += count;
    this.inHand--;
    this.changed.notify();
  }

  private async commitContinually(): Promise<void> {
    let isFailing = false;

    while (true) {
      await this.changed.until(() => this.uncommitted.size > 0 || this.isAborted);
      if (this.uncommitted.size === 0) return;

      try {
        await this.commit();
        isFailing = false;
      } catch (error) {
        if (!isFailing)
          this.logger.warn(`cannot commit, so records may come again: ${messageOf(error)}`);
        if (this.isAborted) return;
        isFailing = true;
      }
      await sleep(COMMIT_EVERY_MS, this.aborter.signal);
    }
  }

  /** Positions stay until they are committed: on a quiet partition no later commit would cover them. */
  private async commit(): Promise<void> {
    const positions = new Map(this.uncommitted);
    await this.subscription.commit([...positions.values()]);
    for (const [key, position] of positions) {
      if (this.uncommitted.get(key) === position) this.uncommitted.delete(key);
    }
  }

  private async watchLag(): Promise<void> {
    const { group, topics } = this.stage;
    const cell = lagging({ stage: group });
    while (!this.isAborted) {
      cell.value = await lagOf(this.log, group, topics).catch(() => cell.value);
      await sleep(LAG_EVERY_MS, this.aborter.signal);
    }
  }
}
