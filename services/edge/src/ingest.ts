import { randomInt } from 'node:crypto';
import { Capture, type CaptureReceiver, type InputKind } from '@thalweg/protocols';
import { arrivalTime, type Logger } from '@thalweg/runtime';
import type { Micros } from '@thalweg/schemas';
import type { Listener, StationRegistry } from '@thalweg/stations';
import { deliver, type Log, type LogRecord } from '@thalweg/stream';
import { Stamper } from './stamper.ts';

export interface IngestOrder {
  listener: Listener;
  /** Of the file, for its raw messages. */
  name: string;
  input?: InputKind;
  /** When the traffic was recorded. By default, now. */
  receivedAt?: Micros;
}

export interface IngestReport {
  messages: number;
  /** Input that holds no data by design, by kind. */
  skipped: Record<string, number>;
  rejected: number;
  /** The first thousand. All are dead letters. */
  problems: string[];
}

const MAX_PROBLEMS_LISTED = 1000;
const BATCH_RECORDS = 2000;
const BATCH_BYTES = 1024 * 1024;

/** Takes a capture or a log into the pipeline, as its listener would have taken it. */
export async function ingest(
  { log, registry, logger }: { log: Log; registry: StationRegistry; logger: Logger },
  { listener, name, input, receivedAt }: IngestOrder,
  chunks: AsyncIterable<Buffer>,
  signal: AbortSignal,
): Promise<IngestReport> {
  const report: IngestReport = { messages: 0, skipped: {}, rejected: 0, problems: [] };
  const records: LogRecord[] = [];

  // No two messages of a station may share an arrival time, not even those of two files.
  let time = (receivedAt ?? 0) + randomInt(500_000);
  const stamper = new Stamper(
    listener,
    'file',
    receivedAt === undefined ? arrivalTime : () => time++,
  );

  const receiver: CaptureReceiver = {
    settings: listener.settings,
    admit: (station) => registry.admit(listener, station),
    publish(message) {
      report.messages++;
      records.push(stamper.message(message, name));
    },
    reject(fault, bytes, place) {
      if (report.rejected++ < MAX_PROBLEMS_LISTED)
        report.problems.push(`${place}: ${fault.message}`);
      records.push(stamper.letter(fault, bytes, `${name}, ${place}`));
    },
    count(kind) {
      report.skipped[kind] = (report.skipped[kind] ?? 0) + 1;
    },
  };
  const capture = new Capture(listener.protocol, receiver, receivedAt ?? arrivalTime(), input);
  const flush = (): Promise<void> =>
    deliver(log, records.splice(0), { stage: 'edge', logger, signal });

  await registry.catchUp();
  let unflushedBytes = 0;
  for await (const chunk of chunks) {
    capture.push(chunk);
    unflushedBytes += chunk.length;
    if (records.length < BATCH_RECORDS && unflushedBytes < BATCH_BYTES) continue;
    unflushedBytes = 0;
    await flush();
  }
  capture.end();
  await flush();
  return report;
}
