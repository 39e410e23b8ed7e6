import { z } from 'zod';
import { toHex } from '../bytes/hex.ts';
import type { Secrets } from '../protocol.ts';

export interface VersionedKey {
  version: number;
  key: Buffer;
}

/** A key as people write it. */
export const keyText = z
  .string()
  .regex(/^([0-9a-fA-F]{32}|[ -~]{16})$/, 'expected 32 hex digits or 16 characters');

export function keyBytes(text: string): Buffer {
  return Buffer.from(text, text.length === 16 ? 'latin1' : 'hex');
}

const NUMBERED = /^key(0|[1-9]\d{0,9})$/;

/** The `secrets` of a protocol whose keys are in a `KeyRing`. */
export const keySecrets = z
  .object({
    key: keyText.optional().describe('The first key, version 0. Later ones are key1, key2...'),
  })
  .catchall(keyText)
  .refine(
    (secrets) => Object.keys(secrets).every((name) => name === 'key' || NUMBERED.test(name)),
    'expected secrets named key, key1, key2 and so on',
  );

/**
 * Every key that a meter has had. None is ever dropped, so old messages can be replayed.
 * Version 0 is the secret `key`, and version N is `keyN`. `nextKey` is one that was sent to the
 * meter before its version was known.
 */
export class KeyRing {
  constructor(private readonly secrets: Secrets) {}

  get(version: number): Buffer | undefined {
    const text = this.secrets[`key${version}`] ?? (version === 0 ? this.secrets.key : undefined);
    return text === undefined ? undefined : keyBytes(text);
  }

  /** Newest first. */
  get all(): VersionedKey[] {
    const versions = new Set(this.numbered().map(([name]) => Number(name.slice('key'.length))));
    if (this.secrets.key !== undefined) versions.add(0);

    return [...versions]
      .sort((a, b) => b - a)
      .map((version) => ({ version, key: this.get(version) as Buffer }));
  }

  get newest(): VersionedKey | undefined {
    return this.all[0];
  }

  get pending(): Buffer | undefined {
    return this.secrets.nextKey === undefined ? undefined : keyBytes(this.secrets.nextKey);
  }

  /**
   * For `Peer.rotate`: the ring with one more version, and no pending key. Rotate before sending
   * a key, so that the meter is still understood if its reply is lost.
   */
  with(version: number, key: Buffer): Secrets {
    return { ...Object.fromEntries(this.numbered()), [`key${version}`]: toHex(key) };
  }

  /** For `Peer.rotate`: the ring with a key whose version the meter will choose. */
  withPending(key: Buffer): Secrets {
    return { ...Object.fromEntries(this.numbered()), nextKey: toHex(key) };
  }

  private numbered(): [string, string | undefined][] {
    const entries = Object.entries(this.secrets);
    return entries.filter(([name, text]) => text !== undefined && NUMBERED.test(name));
  }
}
