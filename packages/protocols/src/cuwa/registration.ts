import type { KeyUse } from '../meters/key-use.ts';
import type { VersionedKey } from '../meters/keys.ts';
import type { Peer } from '../protocol.ts';
import type { Manner } from './downlink.ts';
import { CIPHERS } from './frame.ts';
import { keyValue } from './parameters.ts';
import { Tag, tlv } from './tlv.ts';

const KEY_BYTES = 16;
const LAST_VERSION = 0xffff;
const APPLICATION_MODES = ['none', 'blockchain', 'identifier', 'both'];

/** Table A.4, for a meter that is refused. */
export const REGISTRATION_FAILED = tlv(Tag.registration, tlv(0x01, Buffer.of(1)));

/** Adds a key to the ring, under a version above all that the meter has had. */
export function storeKey(
  peer: Peer,
  keys: KeyUse,
  { seal }: Manner,
  key = peer.random(KEY_BYTES),
): VersionedKey {
  // A maker's key may go by FFFF, which has nothing above it.
  const inUse = seal && seal.version < LAST_VERSION ? seal.version : 0;
  const version = Math.max(keys.ring.newest?.version ?? 0, inUse) + 1;
  keys.add(version, key, { inClear: !seal });
  return { version, key };
}

/** 6.5.1 and table A.4. The reply is sealed as the request was, and the key starts after it. */
export function acceptRegistration(peer: Peer, keys: KeyUse, manner: Manner): Buffer {
  const { settings } = manner.profile;
  const cipher = manner.seal?.cipher ?? settings.handOut;
  const rows = [tlv(0x01, Buffer.of(0)), tlv(0x02, Buffer.of(CIPHERS.indexOf(cipher)))];

  if (cipher !== 'none') {
    const { version, key } = keyToUse(peer, keys, manner);
    rows.push(tlv(0x03, Buffer.from(keyValue(version, key, cipher, settings), 'hex')));
  } else if (!keys.mayBePlain) {
    keys.forget();
  }

  rows.push(tlv(0x04, Buffer.of(Number(settings.compression === 'gzip'))));
  rows.push(tlv(0x05, Buffer.of(APPLICATION_MODES.indexOf(settings.applicationMode))));
  return tlv(Tag.registration, ...rows);
}

/** A key that has ever protected data is never sent in the clear. */
function keyToUse(peer: Peer, keys: KeyUse, manner: Manner): VersionedKey {
  if (manner.seal) return manner.seal;

  // The last reply may have been lost. Offering the same key again keeps the ring short.
  const version = keys.offered;
  const key = version === undefined ? undefined : keys.ring.get(version);
  return version !== undefined && key ? { version, key } : storeKey(peer, keys, manner);
}
