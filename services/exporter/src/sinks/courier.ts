import { counter, gauge, type Logger, messageOf, retry, Signal, sleep } from '@thalweg/runtime';
import {
  type Change,
  describeSeries,
  type SeriesKey,
  type SinkLedger,
  seriesId,
} from '@thalweg/store';
import { Declined, type Target } from './target.ts';

const TIMES_AT_ONCE = 50_000;
const FIRST_PAUSE_MS = 200;
const LONGEST_PAUSE_MS = { outage: 5000, declined: 60_000 };

const passedOn = counter('export_readings', 'Changed readings that a sink has passed on.');
const behind = gauge('export_series_behind', 'Series of which a sink has readings in its backlog.');

/** Takes changes to a target, one at a time. What it cannot deliver it notes, and tries again. */
export class Courier {
  private readonly owed = new Map<string, SeriesKey>();
  private readonly declined = new Set<string>();
  private readonly woken = new Signal();
  private isTargetAway = false;
  private turn: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly name: string,
    private readonly target: Target,
    private readonly ledger: SinkLedger,
    private readonly context: { logger: Logger; signal: AbortSignal },
  ) {
    context.signal.addEventListener('abort', () => this.woken.notify());
  }

  /** Resolves when each change is with the target, or durably in the backlog. */
  deliver(changes: Change[]): Promise<void> {
    return this.inTurn(async () => {
      const left: Change[] = [];
      for (const change of changes) {
        if (this.isTargetAway || !(await this.attempt(change))) left.push(change);
      }
      if (left.length === 0) return;

      await this.persist(() => this.ledger.owe(left));
      for (const { key } of left) this.owed.set(seriesId(key), key);
      behind({ sink: this.name }).value = this.owed.size;
      this.woken.notify();
    });
  }

  /** Runs until the signal aborts. With no backlog it asks nothing of the store. */
  async workOffBacklog(): Promise<void> {
    const { signal } = this.context;
    for (const key of await this.persist(() => this.ledger.owedSeries())) {
      this.owed.set(seriesId(key), key);
    }

    let pauseMs = FIRST_PAUSE_MS;
    while (!signal.aborted) {
      behind({ sink: this.name }).value = this.owed.size;
      if (this.owed.size === 0) pauseMs = FIRST_PAUSE_MS;
      await this.woken.until(() => this.owed.size > 0 || signal.aborted);
      // An outage that begins during a long pause cuts it short.
      if (this.isTargetAway) await sleep(Math.min(pauseMs, LONGEST_PAUSE_MS.outage), signal);
      else await this.woken.until(() => this.isTargetAway || signal.aborted, pauseMs);

      await this.goThroughBacklog();
      pauseMs = Math.min(2 * pauseMs, LONGEST_PAUSE_MS.declined);
    }
  }

  private async goThroughBacklog(): Promise<void> {
    for (const [id, key] of [...this.owed]) {
      let goesOn = true;
      while (goesOn) goesOn = await this.inTurn(() => this.payOff(id, key));
      if (this.isTargetAway) return;
    }
  }

  /** Delivers some of what is owed of a series, and says whether to go on with it. */
  private async payOff(id: string, key: SeriesKey): Promise<boolean> {
    const change = await this.persist(() => this.ledger.owedOf(key, TIMES_AT_ONCE));
    this.owed.delete(id);
    if (change.times.length === 0) return false;

    // Now at the back of the queue, so that a series which upsets the target starves no other.
    this.owed.set(id, key);
    if (!(await this.attempt(change))) return false;
    await this.persist(() => this.ledger.settle(change));
    return true;
  }

  private async attempt({ key, times }: Change): Promise<boolean> {
    const { logger, signal } = this.context;
    const wasAway = this.isTargetAway;
    signal.throwIfAborted();

    try {
      await this.target.update(key, times, signal);
      this.isTargetAway = false;
      this.declined.delete(seriesId(key));
      passedOn({ sink: this.name }).value += times.length;
      if (wasAway) logger.info(`${this.name} can export again`);
      return true;
    } catch (error) {
      signal.throwIfAborted();
      this.isTargetAway = !(error instanceof Declined);
      const isNews = this.isTargetAway ? !wasAway : !this.declined.has(seriesId(key));
      if (!this.isTargetAway) this.declined.add(seriesId(key));

      const what = this.isTargetAway ? '' : ` ${describeSeries(key)}`;
      if (isNews)
        logger.warn(`${this.name} cannot export${what}, and will keep trying: ${messageOf(error)}`);
      return false;
    }
  }

  /** Two updates of one series at once could end with the older data. */
  private inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.turn.then(work);
    this.turn = result.catch(() => {});
    return result;
  }

  private persist<Result>(attempt: () => Promise<Result>): Promise<Result> {
    this.context.signal.throwIfAborted();
    return retry(`keep the backlog of ${this.name}`, this.context, attempt);
  }
}
