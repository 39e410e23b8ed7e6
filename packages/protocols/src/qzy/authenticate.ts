import { toHex } from '../bytes/hex.ts';
import { nameField } from '../explain.ts';
import { Fault } from '../fault.ts';
import { KeyRing } from '../meters/keys.ts';
import type { StationProfile } from '../protocol.ts';
import { type Frame, meterOf } from './frame.ts';
import { isKeyChange } from './functions.ts';
import {
  BLANK_KEY,
  MAC_BYTES,
  type Scheme,
  split,
  TRAILER_BYTES,
  type Unsealed,
  unseal,
} from './seal.ts';
import type { Settings } from './settings.ts';

export interface Authenticated extends Unsealed {
  key: Buffer;
  /** The key's version in the ring; `pending` for one not yet confirmed; `none` if unchecked. */
  source: number | 'pending' | 'none';
}

const SCHEMES: Scheme[] = (['content', 'content-and-version'] as const).flatMap((macCovers) =>
  (['content', 'content-then-mac', 'data-field'] as const).flatMap((encryption) =>
    (['pkcs7', 'zeros'] as const).map((padding) => ({ macCovers, encryption, padding })),
  ),
);

/** Checks an uplink's MAC, deciphers it, and makes sure that it is about this meter. */
export function authenticate(
  frame: Frame,
  station: string,
  { secrets, settings }: StationProfile<Settings>,
): Authenticated | Fault {
  const ring = new KeyRing(secrets);
  const found = ring.newest ? withKeys(frame, ring, settings) : withoutKey(frame, settings);
  if (found === undefined) return whyNot(frame, ring, settings);
  if (found instanceof Fault) return found;

  const meter = meterOf(frame, found.content);
  if (meter !== station) {
    return new Fault(
      'qzy.meter',
      `expected data of meter ${station}, found ${meter ?? 'no number'}`,
    );
  }
  nameTrailer(frame, settings);
  return found;
}

/**
 * A key may be newer than the version that the frame states, because 6.6.1 leaves the numbering
 * to the meter. It may be older only in the reply to a change of key, which either key can sign.
 */
function withKeys(frame: Frame, ring: KeyRing, scheme: Scheme): Authenticated | undefined {
  for (const { version, key } of ring.all) {
    const found = unseal(frame.data, key, scheme, frame.isEncrypted);
    const mayUse = found && (version >= found.version || isKeyChange(frame.function));
    if (mayUse) return { ...found, key, source: version };
  }

  const key = ring.pending;
  const found = key && unseal(frame.data, key, scheme, frame.isEncrypted);
  return found && { ...found, key, source: 'pending' };
}

function withoutKey(frame: Frame, settings: Settings): Authenticated | Fault {
  const found = frame.isEncrypted
    ? unseal(frame.data, BLANK_KEY, settings, true)
    : split(frame.data);
  if (found && !settings.requireKey) return { ...found, key: BLANK_KEY, source: 'none' };
  return new Fault('qzy.key', "expected the meter's key in the registry, found none");
}

function whyNot(frame: Frame, ring: KeyRing, settings: Settings): Fault {
  const schemes = frame.isEncrypted
    ? SCHEMES
    : SCHEMES.filter((s) => s.encryption === settings.encryption && s.padding === settings.padding);
  const fitting = schemes.find((scheme) => withKeys(frame, ring, scheme));
  if (fitting) {
    const changes = Object.entries(fitting)
      .filter(([name, value]) => settings[name as keyof Scheme] !== value)
      .map(([name, value]) => `\`${name}\` to ${value}`);
    const reason = 'expected the MAC of the settings, found that of another reading of 5.7';
    return new Fault('qzy.mac', `${reason}: set ${changes.join(' and ')}`);
  }

  const version = hasOpenTrailer(frame, settings) ? split(frame.data)?.version : undefined;
  if (version !== undefined && !ring.get(version)) {
    return new Fault('qzy.key', `expected a key of version ${version} in the registry, found none`);
  }
  return new Fault('qzy.mac', "expected the MAC of the meter's key, found another");
}

function hasOpenTrailer(frame: Frame, { encryption }: Scheme): boolean {
  return !frame.isEncrypted || encryption !== 'data-field';
}

function nameTrailer(frame: Frame, scheme: Scheme): void {
  if (!hasOpenTrailer(frame, scheme)) return;
  const { data } = frame;
  const [version, mac] = [data.length - TRAILER_BYTES, data.length - MAC_BYTES];
  nameField(data, 0, version, frame.isEncrypted ? 'encrypted content' : 'content', undefined);
  nameField(data, version, mac, 'key version', data[version]);
  nameField(data, mac, data.length, 'MAC', toHex(data, mac));
}
