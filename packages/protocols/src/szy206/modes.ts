import type { Micros } from '@thalweg/schemas';
import type { Peer } from '../protocol.ts';
import { Afn } from './functions.ts';
import { MODES, type Mode, modeOf } from './status.ts';

const NOTE = 'mode';

/** A voltage and the two words, without a time stamp or with one. */
const VOLTAGE_WITH_WORDS = [6, 13];

/** The mode in a message whose layout is fixed, if it has one. */
export function modeGivenBy(afn: number, data: Buffer): Mode | undefined {
  switch (afn) {
    case Afn.setMode:
    case Afn.queryMode:
      return MODES[data[0] ?? -1];
    case Afn.queryStatus:
      return data.length === 4 ? modeOf(data.readUInt16LE(2)) : undefined;
    case Afn.voltageReport:
      return VOLTAGE_WITH_WORDS.includes(data.length) ? modeOf(data.readUInt16LE(4)) : undefined;
    default:
      return undefined;
  }
}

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
