import { Fault } from '../fault.ts';
import { KeyRing } from '../meters/keys.ts';
import type { Peer, StationProfile } from '../protocol.ts';
import type { Authenticated } from './authenticate.ts';
import type { Settings } from './settings.ts';

/** The ring's version of the newest key that the meter has been seen to take. */
const NOTE = 'key-version';

/**
 * The meter has shown that it took the pending key, by its reply or by any later frame.
 * A version that is taken is never overwritten, because old messages need its key.
 */
export function adoptPendingKey(
  peer: Peer<Settings>,
  station: string,
  { secrets }: StationProfile<Settings>,
  statedVersion: number,
): Buffer | undefined {
  const ring = new KeyRing(secrets);
  const key = ring.pending;
  if (!key) return undefined;

  const version = Math.max(statedVersion, (ring.newest?.version ?? 0) + 1);
  peer.rotate(station, ring.with(version, key));
  peer.note(station, NOTE, String(version));
  return key;
}

/** A replaced key still decodes old messages, but it no longer vouches for new ones. */
export function retiredKeyFault(
  peer: Peer<Settings>,
  station: string,
  { settings, secrets }: StationProfile<Settings>,
  { source }: Authenticated,
): Fault | undefined {
  if (typeof source !== 'number' || settings.acceptOldKeys || !peer.answerable) return undefined;

  const current = Number(peer.recall(station, NOTE) ?? 0);
  // The note outlives a station that is removed and added again, but its rotated keys do not.
  if (source >= current || !new KeyRing(secrets).get(current)) return undefined;

  const reason = `expected key ${current}, found the replaced key ${source}`;
  return new Fault('qzy.key_retired', `${reason}: see \`acceptOldKeys\``);
}
