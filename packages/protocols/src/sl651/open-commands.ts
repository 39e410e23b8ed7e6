import type { Micros } from '@thalweg/schemas';
import { Fault } from '../fault.ts';
import type { Command, Outcome, Peer } from '../protocol.ts';

/** The commands of one link that wait for a reply: at most one for each station. */
export class OpenCommands<Open extends { command: Command; deadline: Micros }> {
  protected readonly open = new Map<string, Open>();

  constructor(protected readonly peer: Peer) {}

  get deadline(): Micros {
    return Math.min(...[...this.open.values()].map(({ deadline }) => deadline));
  }

  isOpenFor(station: string): boolean {
    return this.open.has(station);
  }

  /** A command that does not fit its frame has failed. */
  protected begin(open: Open, send: () => void): void {
    this.open.set(open.command.station, open);
    try {
      send();
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      this.settle(open, { state: 'failed', reason: error.message });
    }
  }

  protected settle({ command }: Open, outcome: Outcome): void {
    this.open.delete(command.station);
    this.peer.settle(command, outcome);
  }
}
