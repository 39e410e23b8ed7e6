import { type Micros, SECOND } from '@thalweg/schemas';
import type { Command, Link, Outcome, Peer } from '../protocol.ts';

/** One link can be a concentrator's or a bus. Beyond this many meters, one makes room. */
const MAX_SESSIONS = 1000;
export const NEVER = Number.POSITIVE_INFINITY;

/** One meter's conversation. Its link has already sorted the frames by meter. */
export interface Session {
  deliver(command: Command, now: Micros): void;
  wake(now: Micros): void;
  end(now: Micros): void;
}

/** A session's share of its link. */
export interface Seat {
  readonly station: string;
  settle(command: Command, outcome: Outcome): void;
  /** Asks for `Session.wake`. It replaces any earlier request of this session, as does `NEVER`. */
  wakeAt(time: Micros): void;
  /** The conversation is over: the link forgets the meter, and takes no more commands for it. */
  leave(now: Micros): void;
}

/** A link that keeps a session for each meter that is awake, and shares its one timer among them. */
export abstract class SessionLink<Settings, Meter extends Session> implements Link {
  /** In the order in which the meters last spoke. */
  protected readonly sessions = new Map<string, Meter>();
  private readonly timers = new Map<string, Micros>();
  private nextTimer = NEVER;
  private hangUpAt = NEVER;

  constructor(
    protected readonly peer: Peer<Settings>,
    /** How long it outlasts its last meter, so that sleeping meters cost no memory. 0 is for ever. */
    private readonly hangUpS = 0,
  ) {}

  abstract receive(frame: Buffer, now: Micros): void;

  deliver(command: Command, now: Micros): void {
    const session = this.sessions.get(command.station);
    if (session) session.deliver(command, now);
    else this.peer.settle(command, { state: 'failed', reason: 'the meter has gone to sleep' });
  }

  wake(now: Micros): void {
    this.nextTimer = NEVER;
    for (const [station, time] of [...this.timers]) {
      if (time > now) continue;
      this.timers.delete(station);
      this.sessions.get(station)?.wake(now);
    }
    if (now >= this.hangUpAt) this.peer.close();
    else this.askToWake(Math.min(this.hangUpAt, ...this.timers.values()));
  }

  end(now: Micros): void {
    for (const session of this.sessions.values()) session.end(now);
    this.sessions.clear();
    this.timers.clear();
  }

  protected sessionOf(station: string, now: Micros, create: (seat: Seat) => Meter): Meter {
    const known = this.sessions.get(station);
    this.sessions.delete(station);
    if (this.sessions.size >= MAX_SESSIONS) this.makeRoom(now);

    const session = known ?? create(this.seatOf(station));
    this.sessions.set(station, session);
    this.hangUpAt = NEVER;
    return session;
  }

  private seatOf(station: string): Seat {
    return {
      station,
      settle: (command, outcome) => this.peer.settle(command, outcome),
      wakeAt: (time) => {
        if (time === NEVER) this.timers.delete(station);
        else this.timers.set(station, time);
        this.askToWake(time);
      },
      leave: (now) => {
        this.forget(station);
        if (this.sessions.size > 0 || this.hangUpS === 0) return;
        this.hangUpAt = now + this.hangUpS * SECOND;
        this.askToWake(this.hangUpAt);
      },
    };
  }

  /** Ends the session of the quietest meter, if possible of one that waits for nothing. */
  private makeRoom(now: Micros): void {
    const stations = [...this.sessions.keys()];
    const quietest =
      stations.find((station) => !this.timers.has(station)) ?? (stations[0] as string);
    this.sessions.get(quietest)?.end(now);
    this.forget(quietest);
  }

  private forget(station: string): void {
    this.sessions.delete(station);
    this.timers.delete(station);
    this.peer.listening(station, 0, 0);
  }

  private askToWake(time: Micros): void {
    if (time >= this.nextTimer) return;
    this.nextTimer = time;
    this.peer.wakeAt(time);
  }
}
