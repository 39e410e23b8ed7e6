import { type Micros, SECOND } from '@thalweg/schemas';
import type { Command, Outcome, Peer } from '../protocol.ts';
import { OpenCommand, type Sent } from './open-command.ts';
import type { WakingMeterSettings } from './settings.ts';

/** A gateway may speak for many meters over one link. Past this, the quietest is forgotten. */
const MAX_VISITS = 10_000;
const NEVER = Number.POSITIVE_INFINITY;

/** Built when it is sent: it carries the time, and a command may have changed the key. */
type Ack<Manner> = (manner: Manner, now: Micros) => Buffer;

export interface Question extends Sent {
  /** Sends it again while it is unanswered. */
  repeat?: { frame: (now: Micros) => Buffer; every: Micros; next: Micros };
}

interface Visit<Manner, Asked extends Question> {
  station: string;
  manner: Manner;
  /** How long it listens, unless an acknowledgement sends it to sleep. */
  until: Micros;
  /** It is known to stay awake until then, acknowledged or not. */
  awakeUntil: Micros;
  command: OpenCommand<Asked>;
  heldAck?: { frame: Ack<Manner>; deadline: Micros };
  /** The last one was held until its deadline. Over CoAP it then had no response to go in. */
  wasAckLate?: boolean;
}

/**
 * The meters that are awake on one link. Each has at most one open command, and may have an
 * acknowledgement that is held back so that it stays awake for its commands.
 *
 * `Manner` is what a downlink copies from the meter's last uplink, such as its key.
 */
export class Visits<Manner, Asked extends Question> {
  /** In the order in which the meters last spoke. */
  private readonly visits = new Map<string, Visit<Manner, Asked>>();
  /** Those that have a deadline. */
  private readonly busy = new Set<Visit<Manner, Asked>>();

  constructor(private readonly peer: Peer) {}

  /** The meter has spoken, and listens for `window` from now. */
  arrive(station: string, manner: Manner, window: Micros, now: Micros): void {
    const command = new OpenCommand<Asked>({
      settle: (asked, outcome) => this.peer.settle(asked, outcome),
      wakeAt: () => this.setTimer(),
    });
    const visit = this.visits.get(station) ?? { station, manner, until: 0, awakeUntil: 0, command };
    Object.assign(visit, { manner, until: now + window });

    this.visits.delete(station);
    this.forgetSleepers(now);
    this.visits.set(station, visit);
  }

  /** Tells the edge that it may deliver commands. Call it last, once all replies are sent. */
  listen(station: string, now: Micros): void {
    const { until, awakeUntil } = this.visitOf(station);
    this.peer.listening(station, now, Math.max(until, awakeUntil));
  }

  /** The meter has been told to keep its radio on. */
  keepAwake(station: string, until: Micros): void {
    this.visitOf(station).awakeUntil = until;
  }

  /** For a meter that has just arrived. */
  acknowledge(
    station: string,
    frame: Ack<Manner>,
    settings: WakingMeterSettings,
    now: Micros,
  ): void {
    const visit = this.visitOf(station);
    const { heldAck, wasAckLate, manner } = visit;
    if (heldAck) this.peer.send(heldAck.frame(manner, now));
    visit.wasAckLate = false;

    if (settings.commandsGo === 'after-ack') {
      this.peer.send(frame(manner, now));
      return;
    }
    visit.heldAck = { frame, deadline: now + settings.ackHoldS * SECOND };
    if (wasAckLate || !this.peer.hasCommands(station)) {
      this.release(visit, now);
      return;
    }
    this.busy.add(visit);
    this.setTimer();
  }

  /** The meter has confirmed a new key. */
  changeManner(station: string, manner: Manner): void {
    this.visitOf(station).manner = manner;
  }

  /** How to address the meter of a command. If that cannot be done, the command has failed. */
  mannerFor(command: Command): Manner | undefined {
    const visit = this.visits.get(command.station);
    if (visit && !visit.command.current) return visit.manner;

    const reason = visit ? 'an earlier command is still open' : 'the meter has gone to sleep';
    this.peer.settle(command, { state: 'failed', reason });
    return undefined;
  }

  /** Sends a command, or its next step. */
  ask(asked: Asked, frame: Buffer): void {
    const visit = this.visitOf(asked.command.station);
    this.busy.add(visit);
    if (visit.command.current) Object.assign(visit.command.current, asked);
    else visit.command.open(asked);

    this.peer.send(frame);
    this.setTimer();
  }

  askedOf(station: string): Asked | undefined {
    return this.visits.get(station)?.command.current;
  }

  /** Settles a command, sent or not. After the last one, the meter gets its acknowledgement. */
  settle(command: Command, outcome: Outcome, now: Micros): void {
    const visit = this.visits.get(command.station);
    if (visit?.command.current?.command === command) visit.command.settle(outcome);
    else this.peer.settle(command, outcome);

    if (visit && !this.peer.hasCommands(command.station)) this.release(visit, now);
  }

  wake(now: Micros): void {
    for (const visit of this.busy) {
      visit.command.wake(now);

      const repeat = visit.command.current?.repeat;
      if (repeat && now >= repeat.next) {
        repeat.next = now + repeat.every;
        this.peer.send(repeat.frame(now));
      }
      if (visit.heldAck && now >= visit.heldAck.deadline) {
        visit.wasAckLate = true;
        this.release(visit, now);
      }
    }
    this.setTimer();
  }

  end(now: Micros): void {
    for (const visit of this.busy) {
      visit.command.abandon('the link closed before an answer');
      this.release(visit, now);
    }
  }

  private visitOf(station: string): Visit<Manner, Asked> {
    return this.visits.get(station) as Visit<Manner, Asked>;
  }

  /** A command sent after this would be lost, so it stays queued for the next wake. */
  private release(visit: Visit<Manner, Asked>, now: Micros): void {
    if (!visit.heldAck) return;
    this.peer.send(visit.heldAck.frame(visit.manner, now));
    visit.heldAck = undefined;
    visit.until = 0;
    this.peer.listening(visit.station, now, visit.awakeUntil);
  }

  private forgetSleepers(now: Micros): void {
    for (const [station, visit] of this.visits) {
      if (Math.max(visit.until, visit.awakeUntil) > now && this.visits.size < MAX_VISITS) return;
      if (!this.busy.has(visit)) this.visits.delete(station);
    }
  }

  private setTimer(): void {
    let earliest = NEVER;
    for (const visit of this.busy) {
      const { deadline = NEVER, repeat } = visit.command.current ?? {};
      const due = Math.min(deadline, repeat?.next ?? NEVER, visit.heldAck?.deadline ?? NEVER);
      if (due === NEVER) this.busy.delete(visit);
      earliest = Math.min(earliest, due);
    }
    if (earliest < NEVER) this.peer.wakeAt(earliest);
  }
}
