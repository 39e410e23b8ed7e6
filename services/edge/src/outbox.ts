import {
  counter,
  gauge,
  histogram,
  type Logger,
  messageOf,
  retry,
  type Service,
  Signal,
  sleep,
  within,
} from '@thalweg/runtime';
import {
  consume,
  deliver,
  type EmbeddedLog,
  type Log,
  type LogRecord,
  lagOf,
  sizeOf,
  type Topic,
} from '@thalweg/stream';
import type { EdgeSettings } from './limits.ts';

export const DRAIN = 'drain';

/** In the spool every topic is a plain queue, kept until it has been sent on. */
export function spoolTopics(topics: readonly Topic[]): Topic[] {
  return topics.map((topic) => ({ ...topic, kind: 'stream', readers: [DRAIN] }));
}

export interface OutboxParts {
  /** Kafka. With the embedded log there is none, and that log is `local`. */
  upstream: Log | undefined;
  local: EmbeddedLog;
  topics: readonly Topic[];
  limits: EdgeSettings;
  logger: Logger;
  /** Keeps a record that Kafka will never take, and says where. */
  park(record: LogRecord): string;
}

const MAX_WAITING_BYTES = 4 * 1024 * 1024;
/** Under load, a batch every few milliseconds costs far less than one for each turn of the loop. */
const PACE_MS = 12;
const RETRY_MS = 500;

const spooled = counter(
  'records_spooled',
  'Records that went to the spool because Kafka was away.',
)();
const spoolSize = gauge('spool_bytes', 'What the spool, or the embedded log, holds.')();
const spoolLimit = gauge('spool_limit_bytes', 'What it may hold before reading stops.');
const paused = counter('edge_paused_seconds', 'Time in which nothing could be made durable.')();
const waits = histogram(
  'acknowledgement_seconds',
  'From the first record of a batch until the batch is durable.',
  [0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 2.5, 10],
);

/** Makes records durable, in Kafka or else on local disk, and only then lets answers go. */
export class Outbox implements Service {
  private records: LogRecord[] = [];
  private waitingBytes = 0;
  private waitingSince = 0;
  /** Those for `records`, and those for the batch that is being written. */
  private callbacks: (() => void)[] = [];
  private callbacksInFlight: (() => void)[] | undefined;
  private isRunning = false;
  private isStopped = false;

  /** Whether the batch that has just become durable lies, in part, only in the spool. */
  hasJustSpooled = false;
  private isUpstreamWell = true;
  private blockage: string | undefined;
  private readonly flushed = new Signal();
  private readonly drain: Service | undefined;
  /** Their order matters, so a new record may not overtake one in the spool. */
  private readonly ordered: string[];
  private readonly meter = setInterval(() => this.measure(), 1000).unref();

  /** `sift` drops from a spooled batch what has been overtaken meanwhile. */
  constructor(
    private readonly parts: OutboxParts,
    sift: (records: LogRecord[]) => Promise<LogRecord[]> = async (records) => records,
  ) {
    const { upstream, local, topics, logger, park } = parts;
    this.ordered = topics.filter(({ kind }) => kind !== 'stream').map(({ name }) => name);
    if (!upstream) return;

    this.drain = consume(local, logger, {
      group: DRAIN,
      topics: topics.map(({ name }) => name),
      paceMs: [5, 20],
      batchBytes: 512 * 1024,
      overlap: 1,
      handle: async (batch, signal) => {
        const current = await retry('read the registry', { logger, signal }, () => sift(batch));
        await deliver(upstream, current, { stage: 'edge', logger, signal, park });
        if (!this.isUpstreamWell) logger.info('Kafka is back, and the spool is draining');
        this.isUpstreamWell = true;
      },
    });
  }

  /** While it is, transports must stop reading. */
  get isFull(): boolean {
    return this.waitingBytes >= MAX_WAITING_BYTES || this.blockage !== undefined;
  }

  put(record: LogRecord): void {
    if (this.records.length === 0) this.waitingSince = performance.now();
    this.records.push(record);
    this.waitingBytes += sizeOf(record);

    if (this.isRunning) return;
    this.isRunning = true;
    setImmediate(() => void this.run());
  }

  /** Calls back, in order, once all that was put before is durable. */
  afterDurable(callback: () => void): void {
    if (this.records.length > 0) this.callbacks.push(callback);
    else if (this.callbacksInFlight) this.callbacksInFlight.push(callback);
    else callback();
  }

  /** Says whether everything became durable in time. */
  flush(ms: number): Promise<boolean> {
    return this.flushed.until(() => !this.isRunning, ms);
  }

  problem(): string | undefined {
    return this.blockage;
  }

  async stop(): Promise<void> {
    this.isStopped = true;
    clearInterval(this.meter);
    await this.drain?.stop();
  }

  private measure(): void {
    spoolSize.value = this.parts.local.backlogBytes;
    spoolLimit().value = this.parts.limits.spoolMaxMb * 1024 * 1024;
  }

  private async run(): Promise<void> {
    while (this.records.length > 0) {
      const { records, callbacks, waitingSince } = this;
      this.records = [];
      this.waitingBytes = 0;
      this.callbacks = [];
      this.callbacksInFlight = callbacks;

      const startedAt = performance.now();
      if (!(await this.persist(records))) return;
      waits.record((performance.now() - waitingSince) / 1000);
      // A callback may add another, which must keep its turn.
      for (const callback of callbacks) callback();
      this.callbacksInFlight = undefined;

      const rest = startedAt + PACE_MS - performance.now();
      if (rest >= 1 && !this.isFull) await sleep(rest);
    }
    this.isRunning = false;
    this.flushed.notify();
  }

  /** False if the edge stopped first. Nothing of the batch is then acknowledged. */
  private async persist(batch: LogRecord[]): Promise<boolean> {
    let rest = batch;

    while (!this.isStopped) {
      if (this.isUpstreamWell || this.blockage) rest = await this.sendUpstream(rest);
      const blockage = rest.length > 0 ? await this.writeLocally(rest) : undefined;

      if (blockage && !this.blockage) this.parts.logger.error(`${blockage}: reading has stopped`);
      if (!blockage && this.blockage) this.parts.logger.info('reading goes on');
      this.blockage = blockage;
      this.hasJustSpooled = this.parts.upstream !== undefined && rest.length > 0;
      if (!blockage) return true;

      await sleep(RETRY_MS);
      paused.value += RETRY_MS / 1000;
    }
    return false;
  }

  /** Live data goes ahead of the spool. Returns what is left for the spool. */
  private async sendUpstream(records: LogRecord[]): Promise<LogRecord[]> {
    const { upstream, local, limits, logger } = this.parts;
    if (!upstream) return records;

    const isOrdered = ({ topic }: LogRecord): boolean => this.ordered.includes(topic);
    const ordered = records.filter(isOrdered);
    const messages = ordered.length > 0 ? records.filter((record) => !isOrdered(record)) : records;
    const mustQueue = ordered.length > 0 && (await lagOf(local, DRAIN, this.ordered)) > 0;
    try {
      // Messages first: a note of how far a logger has been read must not outlive its data.
      for (const part of mustQueue ? [messages] : [messages, ordered]) {
        if (part.length > 0) await within(limits.kafkaWaitMs, 'Kafka', upstream.append(part));
      }
      this.isUpstreamWell = true;
      return mustQueue ? ordered : [];
    } catch (error) {
      if (this.isUpstreamWell) logger.warn(`spooling until Kafka is back: ${messageOf(error)}`);
      this.isUpstreamWell = false;
      return records;
    }
  }

  /** Returns the reason if it cannot. */
  private async writeLocally(records: LogRecord[]): Promise<string | undefined> {
    const { upstream, local, limits } = this.parts;
    const name = upstream ? 'the spool' : 'the log';
    if (local.backlogBytes >= limits.spoolMaxMb * 1024 * 1024) return `${name} is full`;

    try {
      await local.append(records);
      if (upstream) spooled.value += records.length;
      return undefined;
    } catch (error) {
      return `${name} cannot be written (${messageOf(error)})`;
    }
  }
}
