import type { Micros } from '@thalweg/schemas';
import type { Command, CommandEffect, Outcome, Peer } from '../protocol.ts';

/** A command that has been sent. A link adds what it needs to know the reply. */
export interface Sent {
  command: Command;
  effect: CommandEffect;
  deadline: Micros;
}

/** The one command that a meter may have open. It is settled once, whatever happens. */
export class OpenCommand<Entry extends Sent = Sent> {
  private entry: Entry | undefined;

  constructor(private readonly peer: Pick<Peer, 'settle' | 'wakeAt'>) {}

  get current(): Entry | undefined {
    return this.entry;
  }

  /** False if another is still open. The new command has then failed, and must not be sent. */
  open(entry: Entry): boolean {
    if (this.entry) {
      const reason = 'the meter has not yet answered an earlier command';
      this.peer.settle(entry.command, { state: 'failed', reason });
      return false;
    }
    this.entry = entry;
    this.peer.wakeAt(entry.deadline);
    return true;
  }

  /** Part of the reply has come. */
  extend(deadline: Micros): void {
    if (!this.entry) return;
    this.entry.deadline = deadline;
    this.peer.wakeAt(deadline);
  }

  settle(outcome: Outcome): void {
    const { entry } = this;
    this.entry = undefined;
    if (entry) this.peer.settle(entry.command, outcome);
  }

  wake(now: Micros): void {
    if (this.entry && now >= this.entry.deadline) this.abandon('the meter did not answer in time');
  }

  /** Without its reply, only a command that changes nothing is known to have had no effect. */
  abandon(reason: string): void {
    this.settle({ state: this.entry?.effect === 'read' ? 'failed' : 'unknown', reason });
  }
}
