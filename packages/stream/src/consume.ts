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
import { lagOf } from './lag.ts';
import { type Log, type Position, type StoredRecord, type Subscription, sizeOf } from './log.ts';
import { traceBatch } from './tracing.ts';

export interface Stage {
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
   * Resolves when the batch's output is durable. It waits out outages itself, until the signal
   * aborts. Any other rejection ends the process.
   */
  handle(batch: StoredRecord[], signal: AbortSignal): Promise<void>;
}

const PACE_FACTOR = 5;
/** What is taken within so short a time is taken to be one fetch, and this much a full one. */
const FETCH_MS = 2;
const BUSY_BYTES = 256 * 1024;
const COMMIT_EVERY_MS = 200;
const LAG_EVERY_MS = 10_000;
/** How long a stop waits for a dependency that is away. What is left is read again next time. */
const DRAIN_MS = 10_000;

const consumed = counter('records_consumed', 'Records that a consumer group has finished.');
const paused = counter('paused_seconds', 'Time in which intake waited for a full queue.');
const lagging = gauge('consumer_lag', 'Records that a consumer group has yet to commit.');
const batchSizes = histogram('batch_records', 'Records in a batch.', [1, 10, 100, 1e3, 1e4, 1e5]);

/** The loop of every stage: fetch, handle, and only then commit. Each overlaps with the others. */
export function consume(log: Log, logger: Logger, stage: Stage): Service {
  return new Consumer(log, logger, stage);
}

class Consumer implements Service {
  private readonly changed = new Signal();
  private readonly aborter = new AbortController();
  private readonly subscription: Subscription;
  private readonly loops: Promise<void>[];

  private queue: StoredRecord[] = [];
  private queuedBytes = 0;
  private takenBytes = 0;
  private restedAt = 0;
  private inHand = 0;
  private lastTookMs = 0;
  /** Settles when the latest batch, and all before it, are done. */
  private done: Promise<void> = Promise.resolve();
  private readonly uncommitted = new Map<string, Position>();
  private isStopping = false;

  constructor(
    private readonly log: Log,
    private readonly logger: Logger,
    private readonly stage: Stage,
  ) {
    this.subscription = log.subscribe(stage.group, stage.topics, (records) => this.take(records));
    this.loops = [this.dispatch(), this.commitContinually()];
    for (const cells of [consumed, paused]) cells({ stage: stage.group });
    void this.watchLag();
  }

  async stop(): Promise<void> {
    this.isStopping = true;
    this.changed.notify();
    await this.changed.until(() => this.queue.length + this.inHand === 0, DRAIN_MS);

    this.aborter.abort();
    this.changed.notify();
    await Promise.all(this.loops);
    await this.subscription.stop();
  }

  private get isAborted(): boolean {
    return this.aborter.signal.aborted;
  }

  private get isFull(): boolean {
    return this.queuedBytes >= this.stage.batchBytes;
  }

  private async take(records: StoredRecord[]): Promise<void> {
    if (this.isStopping) {
      await this.changed.until(() => this.isAborted);
      return;
    }

    const wasEmpty = this.queue.length === 0;
    const before = this.queuedBytes;
    for (const record of records) {
      this.queue.push(record);
      this.queuedBytes += sizeOf(record);
    }
    this.takenBytes += this.queuedBytes - before;
    if (wasEmpty || this.isFull) this.changed.notify();
    if (!this.isFull) return this.rest();

    // Second by second, so that a pause shows while it lasts.
    for (let isOver = false; !isOver; ) {
      const since = performance.now();
      isOver = await this.changed.until(() => !this.isFull || this.isAborted, 1000);
      paused({ stage: this.stage.group }).value += (performance.now() - since) / 1000;
    }
  }

  /**
   * A fetch costs the same however little it brings. So after a small one, let more gather,
   * for as long as the next batch must wait anyway.
   */
  private async rest(): Promise<void> {
    const [least] = this.stage.paceMs;
    const isBusy = this.takenBytes >= BUSY_BYTES;
    if (performance.now() - this.restedAt < FETCH_MS) return;

    this.takenBytes = 0;
    if (!isBusy) await this.changed.until(() => this.isStopping, least);
    this.restedAt = performance.now();
  }

  private async dispatch(): Promise<void> {
    const { overlap, paceMs } = this.stage;
    const [least, most] = paceMs;
    const canStart = (): boolean => this.queue.length > 0 && this.inHand < overlap;

    while (true) {
      await this.changed.until(() => canStart() || this.isAborted);
      if (this.isAborted) return;
      this.start();
      const pace = Math.min(Math.max(PACE_FACTOR * this.lastTookMs, least), most);
      await this.changed.until(() => this.isFull || this.isStopping, pace);
    }
  }

  private start(): void {
    const batch = this.queue;
    this.queue = [];
    this.queuedBytes = 0;
    this.inHand++;
    this.changed.notify();
    batchSizes.record(batch.length, { stage: this.stage.group });

    const startedAt = performance.now();
    const handle = (): Promise<void> => this.stage.handle(batch, this.aborter.signal);
    const handled = traceBatch(batch, this.stage.group, this.logger, handle).then(() => {
      this.lastTookMs = performance.now() - startedAt;
    });
    this.done = Promise.all([this.done, handled]).then(() => this.finish(batch));
    this.done.catch((error) => {
      if (!this.isAborted) throw error;
    });
  }

  private finish(batch: StoredRecord[]): void {
    batch.forEach(({ topic, partition, offset }, index) => {
      const next = batch[index + 1];
      if (next?.partition === partition && next.topic === topic) return;
      this.uncommitted.set(`${topic}/${partition}`, { topic, partition, offset });
    });
    consumed({ stage: this.stage.group }).value += batch.length;
    this.inHand--;
    this.changed.notify();
  }

  private async commitContinually(): Promise<void> {
    let isFailing = false;

    while (true) {
      await this.changed.until(() => this.uncommitted.size > 0 || this.isAborted);
      const positions = new Map(this.uncommitted);
      if (positions.size === 0) return;

      // They stay until they are committed: on a quiet partition no later commit would cover them.
      try {
        await this.subscription.commit([...positions.values()]);
        for (const [key, position] of positions) {
          if (this.uncommitted.get(key) === position) this.uncommitted.delete(key);
        }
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

  private async watchLag(): Promise<void> {
    const { group, topics } = this.stage;
    const cell = lagging({ stage: group });
    while (!this.isAborted) {
      cell.value = await lagOf(this.log, group, topics).catch(() => cell.value);
      await sleep(LAG_EVERY_MS, this.aborter.signal);
    }
  }
}
