import { readingsOf } from '@thalweg/protocols';
import type { Logger } from '@thalweg/runtime';
import { type Micros, type RawMessage, stationKey } from '@thalweg/schemas';
import { type Store, type StoredMessage, StoredMessages } from '@thalweg/store';
import {
  deliver,
  type Log,
  type LogRecord,
  rawTopic,
  recordOf,
  TOPICS,
  waitForGroup,
} from '@thalweg/stream';
import { Readmission } from './readmission.ts';
import { decode, type Knowledge, recordsOf } from './step.ts';

export interface ReplayOrder {
  /** Of the arrival time. `to` is not included. */
  from: Micros;
  to: Micros;
  network?: string;
  station?: string;
  /** Only the messages that stand in dead letters, the edge's refusals among them. */
  deadLetters: boolean;
  /** Only the dead letters with this cause. */
  code?: string;
  dryRun: boolean;
}

export interface ReplayProgress {
  revision: number;
  total: number;
  done: number;
  readings: number;
  /** Messages that are still dead letters, by cause. */
  failed: Record<string, number>;
  /** True in the last report, once the sink has stored it all. */
  finished: boolean;
}

export interface ReplayParts extends Knowledge {
  log: Log;
  store: Store;
  logger: Logger;
}

/** Live events share the topics, and never wait behind more than this many replayed ones. */
const BATCH_MESSAGES = 1000;
const BATCH_BYTES = 4 * 1024 * 1024;
const EVENT_TOPICS = [TOPICS.hydro.name, TOPICS.meter.name, TOPICS.deadLetters.name];

/** Decodes stored messages again, and reports after each batch. It is safe to stop and repeat. */
export async function* replay(
  parts: ReplayParts,
  order: ReplayOrder,
  signal: AbortSignal,
): AsyncGenerator<ReplayProgress> {
  const { log, store, registry, logger } = parts;
  await registry.catchUp();
  const messages = new StoredMessages(store, order.deadLetters ? 'dead' : 'raw', order);
  // The time is a revision that is higher than any before it, and needs no counter.
  const run = new Run(parts, Date.now(), await messages.count());

  async function flush(): Promise<void> {
    const records = run.takeRecords();
    if (order.dryRun) return;
    await deliver(log, records, { stage: 'decoder', logger, signal });
    await waitForGroup(log, 'sink', EVENT_TOPICS, { logger, signal });
  }

  yield run.progress;
  for await (const message of messages) {
    signal.throwIfAborted();
    run.add(message);
    if (!run.isBatchFull) continue;
    await flush();
    yield run.progress;
  }
  await flush();
  yield { ...run.progress, finished: true };
}

class Run {
  readonly progress: ReplayProgress;
  private records: LogRecord[] = [];
  private batch = { messages: 0, bytes: 0 };
  private readmission: { key: string; link: Readmission } | undefined;

  constructor(
    private readonly knowledge: Knowledge,
    private readonly revision: number,
    total: number,
  ) {
    this.progress = { revision, total, done: 0, readings: 0, failed: {}, finished: false };
  }

  get isBatchFull(): boolean {
    return this.batch.messages >= BATCH_MESSAGES || this.batch.bytes >= BATCH_BYTES;
  }

  takeRecords(): LogRecord[] {
    const { records } = this;
    this.records = [];
    this.batch = { messages: 0, bytes: 0 };
    return records;
  }

  add({ stage, ...message }: StoredMessage): void {
    this.progress.done++;
    this.batch.messages++;
    this.batch.bytes += message.bytes.length;

    if (message.transport === 'topic') this.noteFailure('record.not_a_message');
    else if (stage === 'edge') this.readmit(message);
    else this.decode(message);
  }

  private decode(message: RawMessage): void {
    const outcome = decode(message, this.knowledge);
    if (outcome.fault) this.noteFailure(outcome.fault.code);
    if (outcome.event) this.progress.readings += readingsOf(outcome.event).length;

    // These say that this process is set up wrongly, which is no reason to take readings back.
    if (['decoder.listener', 'station.sealed'].includes(outcome.fault?.code ?? '')) return;
    this.records.push(...recordsOf(message, outcome, this.revision));
  }

  private readmit(letter: RawMessage): void {
    const { listeners, registry } = this.knowledge;
    const listener = listeners.ofMessage(letter);
    if (!listener) {
      this.noteFailure('decoder.listener');
      return;
    }

    const key = `${listener.name} ${letter.station}`;
    if (this.readmission?.key !== key) {
      this.readmission = { key, link: new Readmission(listener, registry) };
    }
    const { messages, parts, fault } = this.readmission.link.offer(letter);
    if (fault) this.noteFailure(fault.code);

    for (const message of messages) {
      this.records.push(recordOf(rawTopic(message.protocol), stationKey(message), message));
      this.decode(message);
    }
    for (const part of parts) {
      const settlement = { event: listener.protocol.createEvent(part), fault: undefined };
      this.records.push(...recordsOf(part, settlement, this.revision));
    }
  }

  private noteFailure(code: string): void {
    this.progress.failed[code] = (this.progress.failed[code] ?? 0) + 1;
  }
}
