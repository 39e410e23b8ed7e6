import { randomBytes } from 'node:crypto';
import {
  type CommandDesk,
  entryRecord,
  isOpen,
  LEASE,
  type TrackedCommand,
} from '@thalweg/commands';
import type { Command, Outcome } from '@thalweg/protocols';
import { type Logger, messageOf, now, retry, type Service } from '@thalweg/runtime';
import { MILLISECOND, type Micros, SECOND, type StationId, stationKey } from '@thalweg/schemas';
import type { LogRecord } from '@thalweg/stream';
import type { Outbox } from './outbox.ts';

/** A session, as far as commands go. */
export interface Courier {
  deliver(command: Command): void;
}

interface Reach {
  courier: Courier;
  from: Micros;
  until: Micros;
}

interface Claim {
  /** Each attempt has a name of its own, so that a repeated entry cannot pass for a later one. */
  actor: string;
  madeAt: Micros;
  progress: 'claiming' | 'delivered' | 'settled';
}

/** A claim that took longer than this to come back may have been given up meanwhile. */
const FRESH = 20 * SECOND;
const RETRY_MS = 1000;

/**
 * Takes commands to the stations that this edge can reach. A topic has no compare-and-set, so it
 * appends a claim, reads it back, and sends only if that claim came first.
 */
export class Dispatcher implements Service {
  private readonly reaches = new Map<string, Reach>();
  private readonly claims = new Map<string, Claim>();
  private readonly requested = new Set<string>();
  private readonly aborter = new AbortController();
  private readonly renewer = setInterval(() => this.renew(), LEASE / MILLISECOND / 4);
  private readonly run: string;
  private attempts = 0;
  private isReady = false;

  constructor(
    private readonly edgeId: string,
    private readonly desk: CommandDesk,
    private readonly outbox: Outbox,
    private readonly logger: Logger,
  ) {
    this.run = `${edgeId}/${randomBytes(4).toString('hex')}/`;
    desk.journal.watch((command) => this.isReady && this.follow(command));
    this.begin().catch((error) => {
      if (!this.aborter.signal.aborted) throw error;
    });
  }

  /** Whether a command is still to be handed to the station's link. */
  hasCommands(key: string): boolean {
    return this.queueOf(key).some(({ id, state, request }) =>
      state === 'queued'
        ? request.expires_at > now()
        : this.claims.get(id)?.progress === 'claiming',
    );
  }

  /** Says whether the station is new to this courier, which must then `forget` it in the end. */
  listening(key: string, courier: Courier, from: Micros, until: Micros): boolean {
    const reach = this.reaches.get(key);
    // Every frame comes here. A new object for each would live long enough to burden the collector.
    if (reach?.courier === courier) [reach.from, reach.until] = [from, until];
    else this.reaches.set(key, { courier, from, until });
    this.consider(key);
    return reach?.courier !== courier;
  }

  forget(key: string, courier: Courier): void {
    if (this.reaches.get(key)?.courier === courier) this.reaches.delete(key);
  }

  settle(id: StationId, { id: commandId }: Command, outcome: Outcome): void {
    const claim = this.claims.get(commandId);
    if (claim?.progress !== 'delivered') return;
    claim.progress = 'settled';

    const step = ({ answered: 'answer', failed: 'fail', unknown: 'abandon' } as const)[
      outcome.state
    ];
    const detail = outcome.state === 'answered' ? JSON.stringify(outcome.answer) : outcome.reason;
    const record = entryRecord({ ...id, id: commandId }, step, claim.actor, { detail });
    this.outbox.afterDurable(() => this.outbox.put(record));
  }

  /** Queues a command on the centre's own initiative, unless one like it waits already. */
  request(id: StationId, name: string): void {
    const key = `${stationKey(id)}\n${name}`;
    const isWaiting = this.queueOf(stationKey(id)).some(({ request }) => request.name === name);
    if (isWaiting || this.requested.has(key) || this.requested.size >= 1000) return;

    this.requested.add(key);
    this.desk
      .queue({ ...id, name, arguments: {}, actor: this.edgeId, expiresInS: 3600 })
      .catch((error) => this.logger.warn(`cannot queue ${name}: ${messageOf(error)}`))
      .finally(() => this.requested.delete(key));
  }

  async stop(): Promise<void> {
    this.isReady = false;
    this.aborter.abort();
    clearInterval(this.renewer);
  }

  private queueOf(key: string): readonly TrackedCommand[] {
    return this.desk.journal.ledger.queueOf(key);
  }

  private async begin(): Promise<void> {
    const { journal } = this.desk;
    const context = { logger: this.logger, signal: this.aborter.signal };
    await retry('read the commands', context, () => journal.catchUp());

    for (const command of journal.ledger.allOpen) {
      if (command.state !== 'sent' || !command.claimant.startsWith(`${this.edgeId}/`)) continue;
      const detail = 'the edge stopped before it had an answer';
      this.outbox.put(entryRecord(command, 'abandon', command.claimant, { detail }));
    }
    this.isReady = !this.aborter.signal.aborted;
    for (const key of this.reaches.keys()) this.consider(key);
  }

  private consider(key: string): void {
    const queue = this.queueOf(key);
    if (queue.length === 0 || !this.isReady) return;
    const reach = this.reaches.get(key);
    const time = now();
    if (!reach || time > reach.until) return;
    if (queue.some(({ id, state }) => state === 'sent' || this.claims.has(id))) return;

    const next = queue.find(({ request }) => request.expires_at > time);
    if (!next) return;

    if (time < reach.from) this.considerLater(key, (reach.from - time) / MILLISECOND);
    // Its bytes would wait behind the outbox, and might go out long after it had expired.
    else if (this.outbox.isFull) this.considerLater(key, RETRY_MS);
    else void this.claim(next);
  }

  private considerLater(key: string, ms: number): void {
    setTimeout(() => this.consider(key), ms + 1).unref();
  }

  /** Never through the spool: while the log is away, nothing is sent. */
  private async claim(command: TrackedCommand): Promise<void> {
    const claim: Claim = { actor: this.run + ++this.attempts, madeAt: now(), progress: 'claiming' };
    this.claims.set(command.id, claim);
    await this.write([entryRecord(command, 'claim', claim.actor)]);

    // A later claim may stand in its place. If that were forgotten once sent, it would be released.
    if (claim.progress !== 'claiming') return;
    if (this.claims.get(command.id) === claim) this.claims.delete(command.id);
    this.considerLater(stationKey(command), RETRY_MS);
  }

  private follow(command: TrackedCommand): void {
    const claim = this.claims.get(command.id);

    if (command.state === 'sent') {
      if (!command.claimant.startsWith(this.run)) return;
      if (claim?.actor !== command.claimant) this.release(command);
      else if (claim.progress === 'claiming') this.deliver(command, claim);
      return;
    }
    // After `unknown` the link may yet bring an answer, which is worth recording.
    if (command.state !== 'unknown' || claim?.progress !== 'delivered')
      this.claims.delete(command.id);
    this.consider(stationKey(command));
  }

  private deliver(command: TrackedCommand, claim: Claim): void {
    const { id, station, request } = command;
    const reach = this.reaches.get(stationKey(command));
    const time = now();
    const isInTime = time < claim.madeAt + FRESH && time < request.expires_at;

    if (!reach || !isInTime || time < reach.from || time > reach.until) {
      this.claims.delete(id);
      this.release(command);
      return;
    }

    claim.progress = 'delivered';
    const order = { id, station, name: request.name, arguments: {} };
    try {
      if (this.desk.protocolOf(command).name !== request.protocol) {
        throw new Error(`the network no longer speaks ${request.protocol}`);
      }
      this.desk.definitionOf(command, request.name);
      order.arguments = this.desk.argumentsOf(command);
    } catch (error) {
      this.settle(command, order, { state: 'failed', reason: messageOf(error) });
      return;
    }
    reach.courier.deliver(order);
  }

  /** Nothing was sent, so the command may wait for the station's next contact. */
  private release(command: TrackedCommand): void {
    this.outbox.put(entryRecord(command, 'release', command.claimant));
  }

  private renew(): void {
    const records: LogRecord[] = [];
    for (const [id, { actor, progress }] of this.claims) {
      const command = this.desk.journal.ledger.get(id);
      if (progress === 'delivered' && command?.state === 'sent') {
        records.push(entryRecord(command, 'claim', actor));
      } else if (progress === 'settled' && !(command && isOpen(command))) {
        this.claims.delete(id);
      }
    }
    if (records.length > 0) void this.write(records);
  }

  private async write(records: LogRecord[]): Promise<void> {
    await this.desk.journal.write(records).catch((error) => {
      this.logger.debug(`cannot claim a command: ${messageOf(error)}`);
    });
  }
}
