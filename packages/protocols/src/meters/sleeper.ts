import { type Micros, SECOND } from '@thalweg/schemas';
import { z } from 'zod';
import type { Command, Outcome, Peer, StationProfile } from '../protocol.ts';
import { OpenCommand, type Sent } from './open-command.ts';
import type { Seat, Session } from './session.ts';
import { seconds } from './settings.ts';

/** A command that the edge claims at the last moment has this long to reach the link. */
const CLAIM_MARGIN = 2 * SECOND;

export const sleeperSettings = {
  commandWaitS: seconds(5).describe(
    'How long a meter is kept awake for a queued command that is slow to come.',
  ),
  answerWaitS: seconds(30).describe('How long to wait for the answer to a command.'),
};

/** For a link that outlasts its last meter by so many seconds. */
export function hangUpSetting(initial: number): z.ZodDefault<z.ZodCoercedNumber> {
  return z.coerce
    .number()
    .nonnegative()
    .default(initial)
    .describe(
      'How long a link is kept once its last meter sleeps. 0 never hangs up. Per listener.',
    );
}

type SleeperSettings = Record<keyof typeof sleeperSettings, number>;

/**
 * A meter that wakes, reports, takes its commands one by one, and sleeps when the centre sends a
 * closing frame. That frame is the report's only acknowledgement.
 */
export abstract class Sleeper<Settings extends SleeperSettings, Entry extends Sent>
  implements Session
{
  protected readonly open: OpenCommand<Entry>;
  /** While this lies ahead, the meter stays online although nobody has anything to say. */
  protected onlineUntil: Micros = 0;

  constructor(
    protected readonly peer: Peer<Settings>,
    protected readonly seat: Seat,
    /** As of the meter's latest frame. */
    protected profile: StationProfile<Settings>,
  ) {
    this.open = new OpenCommand(seat);
  }

  abstract deliver(command: Command, now: Micros): void;

  /** Sends the closing frame, if the meter is owed one. */
  protected abstract release(now: Micros): void;

  wake(now: Micros): void {
    const { current } = this.open;
    if (current && now < current.deadline) return;

    // A meter that has fallen silent gets no further command. They wait for its next wake.
    if (current) {
      this.onlineUntil = 0;
      this.abandon('the meter did not answer in time');
    }
    this.conclude(now);
  }

  end(): void {
    this.abandon('the link closed before an answer');
  }

  protected abandon(reason: string): void {
    this.open.abandon(reason);
  }

  /** The meter has finished speaking. `isComing`: a command was requested a moment ago. */
  protected takeTurn(now: Micros, isComing = false): void {
    if (this.open.current) return;

    const { station } = this.seat;
    if (!isComing && !this.peer.hasCommands(station)) {
      this.conclude(now);
      return;
    }
    const until = now + this.profile.settings.commandWaitS * SECOND;
    this.peer.listening(station, now, until);
    this.seat.wakeAt(until + CLAIM_MARGIN);
  }

  /** False if the command must not be sent. It has then been settled. */
  protected begin(entry: Entry): boolean {
    const isOpen = this.open.open(entry);
    if (isOpen) this.stopListening();
    return isOpen;
  }

  protected finish(outcome: Outcome, now: Micros): void {
    this.open.settle(outcome);
    this.takeTurn(now);
  }

  /** Settles a command for which nothing is sent. */
  protected finishUnsent(command: Command, outcome: Outcome, now: Micros): void {
    this.peer.settle(command, outcome);
    this.takeTurn(now);
  }

  protected answerDeadline(now: Micros): Micros {
    return now + this.profile.settings.answerWaitS * SECOND;
  }

  protected stopListening(): void {
    this.peer.listening(this.seat.station, 0, 0);
  }

  private conclude(now: Micros): void {
    this.release(now);
    if (now < this.onlineUntil) {
      this.peer.listening(this.seat.station, now, this.onlineUntil);
      this.seat.wakeAt(this.onlineUntil + CLAIM_MARGIN);
    } else {
      this.seat.leave(now);
    }
  }
}
