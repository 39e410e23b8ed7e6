import { PROTOCOL_NAMES, readingsOf } from '@thalweg/protocols';
import type { Logger } from '@thalweg/runtime';
import { type Micros, type RawMessage, stationKey } from '@thalweg/schemas';
import type { Listener } from '@thalweg/stations';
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
import { Readmission, rawOf } from './readmission.ts';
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
const RAW_TOPICS = PROTOCOL_NAMES.map((name) => rawTopic(name).name);
const MESSAGE_TOPICS = [...RAW_TOPICS, TOPICS.deadLetters.name];

/** These say that the installation is set up wrongly, which is no reason to take readings back. */
const MISCONFIGURED = ['decoder.listener', 'station.sealed', 'station.settings'];
/** Nor is a key that has been changed or removed since: no later replay could restore them. */
const LACKS_KEY = /\.(no_|wrong_)?key$/;

/**
 * Refusals that rested on how the bytes came: with whose key, on which topic, cut short. The bytes
 * alone would pass, forged or not, so they are offered again only if the order names their code.
 */
const REFUSED_ON_ARRIVAL = [
  'edge.key',
  'edge.other_station',
  'edge.route',
  'edge.too_large',
  'geohazard.key',
  'geohazard.other_device',
  'qzy.key_retired',
];

/** Decodes stored messages again, and reports after each batch. It is safe to stop and repeat. */
export async function* replay(
  parts: ReplayParts,
  order: ReplayOrder,
  signal: AbortSignal,
): AsyncGenerator<ReplayProgress> {
  const { log, store, registry, logger } = parts;
  await registry.catchUp();
  // A message that is still on its way may have been decoded with the old settings. Its event must
  // come before ours, or nothing would take it back.
  if (!order.dryRun) {
    await waitForGroup(log, 'decoder', RAW_TOPICS, { logger, signal });
    await waitForGroup(log, 'sink', MESSAGE_TOPICS, { logger, signal });
  }

  const filter = { ...order, station: spellingsOf(order, parts) };
  const messages = new StoredMessages(store, order.deadLetters ? 'dead' : 'raw', filter);
  // The time is a revision that is higher than any before it, and needs no counter.
  const run = new Run(parts, order, Date.now(), await messages.count());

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

/** Where no network says whose address it is, `201` is also SL 651's `0000000201`. */
function spellingsOf(
  { network, station }: ReplayOrder,
  { listeners }: Knowledge,
): string[] | undefined {
  if (station === undefined) return undefined;
  if (network !== undefined) return [station];
  return [
    station,
    ...listeners.all.flatMap(({ protocol }) => protocol.parseStation(station) ?? []),
  ];
}

class Run {
  readonly progress: ReplayProgress;
  private records: LogRecord[] = [];
  private batch = { messages: 0, bytes: 0 };
  private readmission: { key: string; link: Readmission } | undefined;

  constructor(
    private readonly knowledge: Knowledge,
    private readonly order: ReplayOrder,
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

  add(message: StoredMessage): void {
    this.progress.done++;
    this.batch.messages++;
    this.batch.bytes += message.bytes.length;

    if (message.transport === 'topic') this.noteFailure('record.not_a_message');
    else if (message.stage === 'edge') this.readmit(message);
    else this.decode(rawOf(message));
  }

  private decode(message: RawMessage): void {
    const outcome = decode(message, this.knowledge);
    const code = outcome.fault?.code ?? '';
    const readings = outcome.event ? readingsOf(outcome.event).length : 0;
    if (code) this.noteFailure(code);
    if (MISCONFIGURED.includes(code) || (readings === 0 && LACKS_KEY.test(code))) return;

    this.progress.readings += readings;
    this.records.push(...recordsOf(message, outcome, this.revision));
  }

  private readmit(letter: StoredMessage): void {
    if (REFUSED_ON_ARRIVAL.includes(letter.code) && letter.code !== this.order.code) {
      this.noteFailure(letter.code);
      return;
    }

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
    const verdict = this.readmission.link.offer(letter);

    if (verdict.kind === 'refused') {
      this.noteFailure(verdict.code);
    } else if (verdict.kind === 'no data') {
      this.settle(letter, listener);
    } else {
      const { message, parts } = verdict;
      this.records.push(recordOf(rawTopic(message.protocol), stationKey(message), message));
      this.decode(message);
      for (const part of parts) {
        this.settle(part, listener);
        this.noteFailure(part.code, -1);
      }
    }
  }

  /** An event that says nothing takes its letter off the list. */
  private settle(letter: RawMessage, { protocol }: Listener): void {
    const outcome = { event: protocol.createEvent(letter), fault: undefined };
    this.records.push(...recordsOf(letter, outcome, this.revision));
  }

  private noteFailure(code: string, change = 1): void {
    const { failed } = this.progress;
    failed[code] = (failed[code] ?? 0) + change;
    if (failed[code] === 0) delete failed[code];
  }
}
