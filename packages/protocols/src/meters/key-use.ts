import { Fault } from '../fault.ts';
import type { Peer } from '../protocol.ts';
import type { KeyRing } from './keys.ts';

const IN_USE = 'key_in_use';
const OFFERED = 'key_offered';
const NONE = 'none';

/**
 * Which of its keys a meter is known to hold. A key that was sent may have been lost, so the one
 * before it stays good until the meter itself uses the new one. From then on the edge refuses
 * the old key, while the decoder still reads old messages with it.
 */
export class KeyUse {
  constructor(
    private readonly peer: Peer,
    private readonly station: string,
    readonly ring: KeyRing,
  ) {}

  /** Whether the meter may have no key: it was given none, or has yet to use the first. */
  get mayBePlain(): boolean {
    return this.ring.all.length === 0 || this.peer.recall(this.station, IN_USE) === NONE;
  }

  /** Judges a frame that opened under this version, or that was plain. */
  admit(protocol: string, version: number | undefined, isStrict: boolean): Fault | undefined {
    const hint = 'check the setting strictKeys';
    if (version === undefined) {
      if (!isStrict || this.mayBePlain) return undefined;
      const reason = 'expected an encrypted frame from a meter with a key, found a plain one';
      return new Fault(`${protocol}.plain`, `${reason}: ${hint}`);
    }

    const known = this.peer.recall(this.station, IN_USE);
    // The note outlives a station that is removed and added again, but its rotated keys do not.
    const isReplaced = version < Number(known) && this.ring.get(Number(known)) !== undefined;
    if (isStrict && isReplaced) {
      const reason = `expected key ${known} or a later one, found key ${version}`;
      return new Fault(`${protocol}.old_key`, `${reason}: ${hint}`);
    }
    this.confirm(version, known);
    return undefined;
  }

  private confirm(version: number, known: string | undefined): void {
    // Most meters never leave their first key, and need no note.
    if (known === String(version) || (known === undefined && version === 0)) return;

    this.peer.note(this.station, IN_USE, String(version));
    if (this.peer.recall(this.station, OFFERED)) this.peer.note(this.station, OFFERED, '');
  }

  /** The meter is known to have no key. */
  forget(): void {
    this.peer.note(this.station, IN_USE, NONE);
  }

  /** The version of a key that was sent in the clear, and that the meter has yet to use. */
  get offered(): number | undefined {
    const version = this.peer.recall(this.station, OFFERED);
    return version ? Number(version) : undefined;
  }

  /** Stores a key as `version`. Whatever is sent after this waits until it is durable. */
  add(version: number, key: Buffer, { inClear }: { inClear: boolean }): void {
    this.peer.rotate(this.station, this.ring.with(version, key));
    if (!inClear) return;
    this.forget();
    this.peer.note(this.station, OFFERED, String(version));
  }
}
