import { nameField } from '../explain.ts';
import { Fault } from '../fault.ts';
import type { StationProfile } from '../protocol.ts';
import { decrypt, EMID_BYTES, keyOf } from './encryption.ts';
import type { Reception } from './reception.ts';
import type { Settings } from './settings.ts';

/** API 2.0: the receiver's own key did not fit, so the payload is still ciphertext. */
const FAILED_AUTHENTICATION = 1;
/** API 2.0: concentration that ends within an entry. The entries before it are good. */
const CONCENTRATION_LENGTH = 2;

export interface Payload {
  plain: Buffer;
  /** Whether its tag has been checked, here or by the receiver. */
  isAuthentic: boolean;
  /** The encrypted message id, where Thalweg has decrypted it. */
  emid?: number;
}

/** The plain text of a PDU. Ciphertext is never returned: parsed, it could pass for readings. */
export function openPayload(reception: Reception, station: StationProfile<Settings>): Payload {
  const { mant, error = 0, wasEncrypted = false, isAuthentic = false } = reception;
  const { receiverDecrypts, requireEncryption } = station.settings;
  if (error > CONCENTRATION_LENGTH) {
    throw new Fault(
      'alert2.receiver_error',
      `expected a sound PDU, found it marked error ${error}`,
    );
  }

  const isCiphertext = mant.isEncrypted || error === FAILED_AUTHENTICATION;
  if (!isCiphertext && !wasEncrypted) {
    if (isAuthentic || !requireEncryption) return { plain: mant.payload, isAuthentic };
    throw new Fault('alert2.not_encrypted', 'expected an encrypted PDU, found plain text');
  }

  const keys = keysOf(station);
  for (const key of keys) {
    const plain = decrypt(mant, key);
    if (!plain) continue;

    const emid = mant.payload.readUIntBE(0, EMID_BYTES);
    nameField(mant.payload, 0, EMID_BYTES, 'encrypted message id', emid);
    nameField(mant.payload, EMID_BYTES, mant.payload.length, 'ciphertext and tag', undefined);
    return { plain, isAuthentic: true, emid };
  }

  if (!isCiphertext && receiverDecrypts) return { plain: mant.payload, isAuthentic: true };
  const hint = isCiphertext ? '' : '; if the receiver has decrypted it, set receiverDecrypts';
  const found = keys.length === 0 ? 'none' : `${keys.length} whose tag does not match`;
  throw new Fault(
    keys.length === 0 ? 'alert2.no_key' : 'alert2.wrong_key',
    `expected a key for source ${mant.source}, found ${found}${hint}`,
  );
}

/**
 * MANT 3.5.3: a source with a key of its own does not use the global one. Among several keys the
 * tag decides, so a rotation needs no date.
 */
function keysOf({ secrets, settings }: StationProfile<Settings>): Buffer[] {
  const global = secrets.key === undefined ? settings.keys : [];
  const texts = [secrets.key, secrets.nextKey, secrets.previousKey, ...global];
  return texts.flatMap((text) => keyOf(text ?? '') ?? []);
}
