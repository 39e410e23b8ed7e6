import type { Micros } from '@thalweg/schemas';
import type { Peer } from '../protocol.ts';
import { MODES, type Mode } from './status.ts';

const NOTE = 'mode';

/**
 * The working mode of one station, as far as the centre knows. Every confirmation tells a station
 * its mode, so a stored report that shows last week's must not bring that one back.
 */
export class KnownMode {
  private mode: Mode | undefined;
  private asOf = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly peer: Pick<Peer, 'note' | 'recall'>,
    private readonly station: string,
  ) {
    const [name, time] = peer.recall(station, NOTE)?.split(' ') ?? [];
    this.mode = MODES.find((mode) => mode === name);
    if (this.mode) this.asOf = Number(time);
  }

  get current(): Mode | undefined {
    return this.mode;
  }

  /** The station was in `mode` at `time`. Only a change is written down for other links. */
  observe(mode: Mode, time: Micros): void {
    if (time < this.asOf) return;
    if (mode !== this.mode) this.peer.note(this.station, NOTE, `${mode} ${time}`);
    this.mode = mode;
    this.asOf = time;
  }
}
