import { slz388, type TimeZone, timeZone } from '@thalweg/protocols';
import {
  counter,
  type DataDirectory,
  type Logger,
  now,
  retry,
  type Service,
  Signal,
} from '@thalweg/runtime';
import { type HydroEvent, MILLISECOND, type Micros, stationKey } from '@thalweg/schemas';
import type { StationRegistry } from '@thalweg/stations';
import {
  consume,
  type Log,
  readRecord,
  type StoredRecord,
  TOPICS,
  UnreadableRecord,
} from '@thalweg/stream';
import { Composer, type Draft, type OfficialCodeOf } from './composer.ts';
import { Courier } from './courier.ts';
import { type Intake, Outbox } from './outbox.ts';
import type { PartnerSettings } from './settings.ts';

const leftOut = counter('exchange_left_out', 'Readings that SL/Z 388 did not forward, by reason.');

export interface ExchangeParts {
  log: Log;
  logger: Logger;
  directory: DataDirectory;
  registry: Pick<StationRegistry, 'stations'>;
}

/**
 * The sending half of SL/Z 388, with one partner. The receiving half is a listener of the edge,
 * so the partner's serials and requests come here as events, among the readings to forward.
 */
export async function startExchange(
  name: string,
  settings: PartnerSettings,
  { log, logger, directory, registry }: ExchangeParts,
): Promise<Service> {
  const zone = timeZone(settings.timeZone) as TimeZone;
  const { default: iconv } = await import('iconv-lite');
  const lock = await directory.lock(`slz388-${name}`);
  // An edge in this process may have been receiving since its start.
  const startedAt = Math.floor(performance.timeOrigin) * MILLISECOND;
  const outbox = new Outbox(lock.path, settings.prefix, zone, startedAt);
  const changed = new Signal();
  const officialCodeOf: OfficialCodeOf = (id) =>
    registry.stations.get(stationKey(id))?.official_code;
  const composer = new Composer(settings, zone, officialCodeOf, (reason) => {
    leftOut({ partner: name, reason }).value++;
  });

  async function handle(batch: StoredRecord[], signal: AbortSignal): Promise<void> {
    const wake = (): void => changed.notify();
    signal.addEventListener('abort', wake);
    await changed.until(() => outbox.waiting < settings.maxWaiting || signal.aborted);
    signal.removeEventListener('abort', wake);
    signal.throwIfAborted();

    const time = now();
    const intake: Intake = {
      records: [],
      askedOfUs: [],
      toAsk: [],
      position: outbox.state.position,
    };
    for (const event of batch.flatMap(eventOf)) {
      if (event.received_at < outbox.state.since && event.revision === 0) continue;
      if (composer.isFromPartner(event)) takeNews(event, intake, zone);
      for (const draft of composer.draftsOf(event, time)) {
        intake.records.push((serial) =>
          iconv.encode(lineOf(draft, serial, time, settings, zone), settings.charset),
        );
      }
    }

    const context = { logger, signal };
    const unmet = await retry(`store records for ${name}`, context, () => outbox.add(intake, time));
    for (const request of unmet) {
      logger.warn(`${name} asks for ${slz388.writeResendRequest(request)}, which are not held`);
    }
    changed.notify();
  }

  const courier = new Courier(name, settings, outbox, changed, logger);
  const consumer = consume(log, logger, {
    group: `slz388.${name}`,
    topics: [TOPICS.hydro.name],
    paceMs: [200, 2000],
    batchBytes: 1024 * 1024,
    overlap: 1,
    handle,
  });

  return {
    async stop() {
      await consumer.stop();
      await courier.stop();
      await outbox.close();
      await lock.release();
    },
  };
}

/** The sink makes a dead letter of what cannot be read. */
function eventOf(record: StoredRecord): HydroEvent[] {
  try {
    return [readRecord('HydroEvent', record)];
  } catch (error) {
    if (error instanceof UnreadableRecord) return [];
    throw error;
  }
}

/** Follows the partner's serials, and notes what it asks for. A replay is no news. */
function takeNews(event: HydroEvent, intake: Intake, zone: TimeZone): void {
  if (event.revision > 0) return;
  const { records = [], last_serial, resend_request } = slz388.newsOf(event);
  const note = ({ position, requests }: slz388.Progress): void => {
    intake.position = position;
    intake.toAsk.push(...requests);
  };

  for (const { serial, receivedAt: time } of records) {
    note(slz388.afterRecord(intake.position, { serial, time }, zone));
  }
  if (last_serial) {
    const named = { serial: last_serial, time: event.received_at };
    note(slz388.afterLastSerial(intake.position, named, zone));
  }
  if (resend_request) intake.askedOfUs.push(resend_request);
}

/** The time of receipt is that of the numbering, so a request's date can be read off a record. */
function lineOf(
  draft: Draft,
  serial: string,
  receivedAt: Micros,
  { entryMarker, receiptMarker }: PartnerSettings,
  zone: TimeZone,
): string {
  const record = { previousSerial: serial, ...draft, serial, receivedAt };
  const markers = { entry: entryMarker, receipt: receiptMarker };
  return slz388.writeRecord(record, markers, zone);
}
