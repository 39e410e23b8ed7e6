import { type CommandDesk, InvalidCommand, isOpen } from '@thalweg/commands';
import { Fault, type Gap, type HistoryRequest, type ReadingsEvent } from '@thalweg/protocols';
import { counter, now, retry } from '@thalweg/runtime';
import { DAY, MINUTE, type Micros, parseStationKey, SECOND, stationKey } from '@thalweg/schemas';
import type { Listeners, StationRegistry } from '@thalweg/stations';
import { uuidOf } from '@thalweg/stream';
import { Allowance } from './allowance.ts';
import { type Context, STATIONS_AT_ONCE, waitForPipeline } from './context.ts';
import { findGaps } from './gaps.ts';

export interface Commanding {
  desk: CommandDesk;
  registry: StationRegistry;
  listeners: Listeners;
}

const ACTOR = 'monitor';

const requested = counter('backfill_commands', 'History commands queued to fill gaps.');

/** Asks stations for the readings that are missing from their series. */
export class Backfill {
  /** The latest observation of each station that takes part. */
  private readonly lastSeen = new Map<string, Micros>();
  /** The stations that may have gaps, and when to look. Steady ones cost no query. */
  private readonly due = new Map<string, Micros>();

  constructor(
    private readonly context: Context,
    private readonly commanding: Commanding,
  ) {}

  /** Only a station's own messages count: one that is relayed takes no commands. */
  notice(event: ReadingsEvent): void {
    const key = stationKey(event);
    const interval = this.intervalOf(key);
    const time = interval && lastObservationIn(event);
    if (!interval || !time) return;

    const before = this.lastSeen.get(key) ?? 0;
    this.lastSeen.set(key, Math.max(time, before));
    if (Math.abs(time - before) > 1.5 * interval) this.due.set(key, 0);
  }

  async round(signal: AbortSignal): Promise<void> {
    const { context } = this;
    const { journal } = this.commanding.desk;
    const { backfill: settings } = context.settings;

    const keys = [...this.due].flatMap(([key, at]) => (at <= now() ? key : []));
    if (keys.length === 0) return;

    await retry('load the commands', { logger: context.logger, signal }, () => journal.catchUp());
    const ours = journal.ledger.recent.filter(({ requestedBy }) => requestedBy === ACTOR);
    const allowance = new Allowance(settings, ours, now());
    if (allowance.isUsedUp) return;

    // Answers that are still to come would change the gaps.
    const busy = new Set(ours.filter(isOpen).map(stationKey));
    const ready = keys.filter((key) => !busy.has(key)).slice(0, STATIONS_AT_ONCE);
    if (ready.length === 0) return;
    for (const key of ready) this.due.delete(key);

    // An answer that has just come may still be on its way to SQL.
    await waitForPipeline(context, signal);
    const since = now() - settings.lookBackDays * DAY;
    const gaps = await findGaps(context, ready.map(parseStationKey), since, signal);
    for (const key of ready) await this.ask(key, gaps.get(key) ?? [], allowance, signal);
  }

  /** The report interval of a station that takes part. */
  private intervalOf(key: string): Micros | undefined {
    const { watchlist, settings } = this.context;
    const watched = watchlist.get(key);
    if (!watched?.reportIntervalS) return undefined;

    const byNetwork = settings.backfill.networks.includes(parseStationKey(key).network);
    return (watched.thresholds.backfill ?? byNetwork)
      ? watched.reportIntervalS * SECOND
      : undefined;
  }

  private async ask(
    key: string,
    gaps: Gap[],
    allowance: Allowance,
    signal: AbortSignal,
  ): Promise<void> {
    const { logger, settings } = this.context;
    const retryAfter = settings.backfill.retryAfterS * SECOND;

    for (const request of this.requestsFor(key, gaps)) {
      const attempt = this.nextAttempt(key, request);
      if (!attempt) continue;

      if (attempt.lastEndedAt + retryAfter > now()) {
        this.lookAgain(key, attempt.lastEndedAt + retryAfter);
      } else if (allowance.take(key)) {
        await retry('queue a command', { logger, signal }, () =>
          this.queue(key, request, attempt.id),
        );
        this.lookAgain(key, now() + retryAfter);
      } else {
        this.lookAgain(key, now() + MINUTE);
      }
    }
  }

  private lookAgain(key: string, at: Micros): void {
    this.due.set(key, Math.min(at, this.due.get(key) ?? at));
  }

  private requestsFor(key: string, gaps: Gap[]): HistoryRequest[] {
    const { listeners, registry, desk } = this.commanding;
    const id = parseStationKey(key);
    const listener = listeners.ofNetwork(id.network);
    const profile = listener && registry.admit(listener, id.station);
    if (!profile || profile instanceof Fault || !this.intervalOf(key)) return [];

    // Whatever a protocol proposes, the monitor sends nothing that changes a station.
    const commands = desk.definitionsFor(id);
    const requests = listener.protocol.backfill?.(gaps, profile.settings) ?? [];
    return requests.filter(({ name }) => commands[name]?.effect === 'read');
  }

  /** The id follows from the request, so the journal counts attempts, for all monitors. */
  private nextAttempt(
    key: string,
    request: HistoryRequest,
  ): { id: string; lastEndedAt: Micros } | undefined {
    const { ledger } = this.commanding.desk.journal;
    let lastEndedAt = 0;

    for (let attempt = 1; attempt <= this.context.settings.backfill.attempts; attempt++) {
      const id = uuidOf(`${key}\n${attempt}\n`, JSON.stringify(request));
      const command = ledger.get(id);
      if (!command) return { id, lastEndedAt };
      if (command.state === 'cancelled') return undefined;
      lastEndedAt = command.changedAt;
    }
    return undefined;
  }

  private async queue(key: string, request: HistoryRequest, id: string): Promise<void> {
    try {
      await this.commanding.desk.queue({ ...parseStationKey(key), ...request, id, actor: ACTOR });
      requested().value++;
    } catch (error) {
      if (!(error instanceof InvalidCommand)) throw error;
      this.context.logger.warn(`cannot ask ${key} for a gap: ${error.message}`);
    }
  }
}

function lastObservationIn(event: ReadingsEvent): Micros {
  const all =
    'series' in event ? event.series : [...event.registers, ...event.amounts, ...event.instants];
  const last = all.reduce(
    (latest, { start, step_us, values }) => Math.max(latest, start + (values.length - 1) * step_us),
    0,
  );
  return Math.min(last, event.received_at);
}
