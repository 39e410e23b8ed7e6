import { isOpen, LEASE, type TrackedCommand } from '@thalweg/commands';
import { type Command, POLL_COMMAND } from '@thalweg/protocols';
import { messageOf, now, retry, type Service } from '@thalweg/runtime';
import { type Micros, parseStationKey, SECOND, stationKey } from '@thalweg/schemas';
import type { Courier } from '../dispatcher.ts';
import type { Reception } from '../reception.ts';
import { call } from './call.ts';
import { type Booking, Exchange } from './exchange.ts';
import { Roster } from './roster.ts';
import type { PollSettings } from './settings.ts';
import { afterPoll, dueAt, idOfPoll, type LastPoll } from './timetable.ts';

const TICK_MS = 250;
const FLUSH_MS = 2000;
/** A line is kept for this long while the claim on a command is read back. */
const OFFER = 30 * SECOND;
/** A call ends this long before its lease does, after which another edge may call. */
const LEASE_MARGIN = 30 * SECOND;
const MAX_REQUESTS_AT_ONCE = 200;
const POLL_EXPIRY_S = 3600;
const ACTOR = 'scheduler';

/** A line that is kept for a station, and then the call on it. */
interface Turn {
  booking: Booking;
  courier: Courier;
  since: Micros;
  call?: { commandId: string; aborter: AbortController; ended: Promise<void> };
}

/**
 * Polls one listener's stations. A poll is an ordinary command. Every edge may request it and offer
 * to make it, but only the edge whose claim comes first in the journal dials.
 */
export class Scheduler implements Service {
  private readonly exchange: Exchange;
  private readonly roster: Roster;
  private readonly lastPolls = new Map<string, LastPoll>();
  /** When each idle station is next due. An entry goes when anything about the station changes. */
  private readonly dueTimes = new Map<string, Micros>();
  private readonly requesting = new Set<string>();
  private readonly turns = new Map<string, Turn>();
  private readonly aborter = new AbortController();
  private ticker: NodeJS.Timeout | undefined;
  private unwatch: (() => void) | undefined;

  constructor(
    private readonly reception: Reception,
    private readonly settings: PollSettings,
  ) {
    this.exchange = new Exchange(settings);
    this.roster = new Roster(reception, settings.intervalS, (to) => this.exchange.obstacleTo(to));
    reception.core.registry.stations.watch((key) => this.dueTimes.delete(key));
    this.start().catch((error) => {
      if (!this.aborter.signal.aborted) throw error;
    });
  }

  async stop(): Promise<void> {
    this.aborter.abort();
    clearInterval(this.ticker);
    this.unwatch?.();

    for (const { call } of this.turns.values()) call?.aborter.abort('the edge is stopping');
    await Promise.all([...this.turns.values()].map(({ call }) => call?.ended));
    // Their outcomes came only as the lines went down, after the edge's own flush.
    await this.reception.core.outbox.flush(FLUSH_MS);
  }

  /** The journal is the only memory of past polls, so a restart keeps the timetable. */
  private async start(): Promise<void> {
    const { core, logger } = this.reception;
    const { journal } = core.desk;
    const { signal } = this.aborter;
    await retry('read the commands', { logger, signal }, () => journal.catchUp());
    if (signal.aborted) return;

    for (const command of journal.ledger.recent) this.remember(command);
    this.unwatch = journal.watch((command) => this.follow(command));
    this.ticker = setInterval(() => this.tick(), TICK_MS);
  }

  private remember(command: TrackedCommand): void {
    const isOurs = command.network === this.reception.listener.network;
    if (!isOurs || command.request.name !== POLL_COMMAND || isOpen(command)) return;

    const key = stationKey(command);
    this.lastPolls.set(key, afterPoll(this.lastPolls.get(key), command));
    this.dueTimes.delete(key);
  }

  /** The dispatcher hears of a claim first, so one that is ours has become a call by now. */
  private follow(command: TrackedCommand): void {
    this.remember(command);
    const key = stationKey(command);
    const turn = this.turns.get(key);
    if (turn && !turn.call && command.state !== 'queued') this.endTurn(key, turn);
  }

  private tick(): void {
    const time = now();
    for (const [key, turn] of this.turns) this.supervise(key, turn, time);
    if (this.reception.isFull || this.roster.stations.size === 0) return;

    // A protocol without a poll of its own is called only for commands.
    if (Object.hasOwn(this.reception.listener.protocol.commands, POLL_COMMAND)) {
      for (const [key, { interval }] of this.roster.stations)
        this.requestIfDue(key, interval, time);
    }
    this.offerLines();
  }

  private supervise(key: string, turn: Turn, time: Micros): void {
    if (!turn.call) {
      if (time > turn.since + OFFER) this.endTurn(key, turn);
      return;
    }

    const { maxCallS } = this.settings;
    const command = this.reception.core.desk.journal.ledger.get(turn.call.commandId);
    if (command?.state !== 'sent' || time > command.changedAt + LEASE - LEASE_MARGIN) {
      turn.call.aborter.abort('the claim on the station could not be renewed');
    } else if (time > turn.since + maxCallS * SECOND) {
      turn.call.aborter.abort(`the call took over ${maxCallS} s`);
    }
  }

  private requestIfDue(key: string, interval: Micros, time: Micros): void {
    const last = this.lastPolls.get(key);
    const due = this.dueTimes.get(key) ?? dueAt(key, interval, last, this.settings);
    this.dueTimes.set(key, due);
    if (time < due || this.requesting.size >= MAX_REQUESTS_AT_ONCE) return;

    const { core, logger } = this.reception;
    const { ledger } = core.desk.journal;
    const queue = ledger.queueOf(key);
    if (this.requesting.has(key) || queue.some(({ request }) => request.name === POLL_COMMAND))
      return;

    const order = { ...parseStationKey(key), name: POLL_COMMAND, arguments: {}, actor: ACTOR };
    const id = idOfPoll(key, interval, last, time, (used) => ledger.get(used) !== undefined);
    this.requesting.add(key);
    core.desk
      .queue({ ...order, id, expiresInS: POLL_EXPIRY_S })
      .catch((error) => {
        logger.debug(`cannot request a poll of ${key}: ${messageOf(error)}`);
        this.dueTimes.set(key, now() + this.settings.retryS * SECOND);
      })
      .finally(() => this.requesting.delete(key));
  }

  /** Oldest first, but a person who is waiting goes before the timetable. */
  private offerLines(): void {
    const { core } = this.reception;
    if (this.exchange.isFull || this.reception.isFull) return;

    const { ledger } = core.desk.journal;
    const isScheduled = ({ requestedBy }: TrackedCommand): number => Number(requestedBy === ACTOR);
    const waiting = [...ledger.allOpen]
      .filter(({ network }) => network === this.reception.listener.network)
      .sort((a, b) => isScheduled(a) - isScheduled(b));

    for (const key of new Set(waiting.map(stationKey))) {
      if (this.exchange.isFull) return;
      const destination = this.roster.stations.get(key)?.destination;
      const isTaken =
        this.turns.has(key) || ledger.queueOf(key).some(({ state }) => state === 'sent');
      const booking = destination && !isTaken ? this.exchange.book(destination) : undefined;
      if (booking) this.offer(key, booking);
    }
  }

  private offer(key: string, booking: Booking): void {
    const courier = { deliver: (command: Command) => this.beginCall(key, turn, command) };
    const turn: Turn = { booking, courier, since: now() };
    this.turns.set(key, turn);
    this.reception.core.dispatcher.listening(key, courier, turn.since, turn.since + OFFER);
  }

  private beginCall(key: string, turn: Turn, command: Command): void {
    const { reception } = this;
    const { dispatcher } = reception.core;
    dispatcher.forget(key, turn.courier);

    const aborter = new AbortController();
    const ended = call(reception, turn.booking, command, aborter.signal).then((outcome) => {
      reception.count(`call_${outcome.state}`);
      dispatcher.settle(parseStationKey(key), command, outcome);
      this.endTurn(key, turn);
      this.offerLines();
    });
    turn.since = now();
    turn.call = { commandId: command.id, aborter, ended };
  }

  private endTurn(key: string, turn: Turn): void {
    this.reception.core.dispatcher.forget(key, turn.courier);
    this.turns.delete(key);
    turn.booking.release();
  }
}
