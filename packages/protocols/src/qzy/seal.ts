import { createHash, timingSafeEqual } from 'node:crypto';
import { BLOCK_BYTES, decrypt, encrypt, withoutPadding } from '../meters/cipher.ts';
import type { VersionedKey } from '../meters/keys.ts';
import type { Settings } from './settings.ts';

/** All that 5.7 leaves open. */
export type Scheme = Pick<Settings, 'macCovers' | 'encryption' | 'padding'>;

export const MAC_BYTES = 4;
/** The key version and the MAC. */
export const TRAILER_BYTES = 1 + MAC_BYTES;

/** What stands in for the key of a meter that has none in the registry. */
export const BLANK_KEY: Buffer = Buffer.alloc(BLOCK_BYTES);

export interface Unsealed {
  content: Buffer;
  /** As the frame states it. */
  version: number;
}

/** 5.7: the first four bytes of the encrypted SHA-256. */
export function macOf(key: Buffer, data: Buffer): Buffer {
  const hash = createHash('sha256').update(data).digest();
  return encrypt('aes-128', key, hash, 'zeros').subarray(0, MAC_BYTES);
}

function signed(content: Buffer, { version, key }: VersionedKey, scheme: Scheme): Buffer {
  const versioned = Buffer.concat([content, Buffer.of(version)]);
  const mac = macOf(key, scheme.macCovers === 'content' ? content : versioned);
  return Buffer.concat([versioned, mac]);
}

/** The data field for some content. */
export function seal(
  content: Buffer,
  signer: VersionedKey,
  scheme: Scheme,
  isEncrypted: boolean,
): Buffer {
  if (!isEncrypted) return signed(content, signer, scheme);

  const hide = (plain: Buffer): Buffer => encrypt('aes-128', signer.key, plain, scheme.padding);
  if (scheme.encryption === 'content-then-mac') return signed(hide(content), signer, scheme);

  const plain = signed(content, signer, scheme);
  if (scheme.encryption === 'data-field') return hide(plain);
  return Buffer.concat([hide(content), plain.subarray(-TRAILER_BYTES)]);
}

/** 6.6.1: the version stands before the new key, which the old one encrypts. */
export function sealKeyChange(meter: string, old: VersionedKey, next: Buffer): Buffer {
  const hidden = encrypt('aes-128', old.key, next, 'zeros');
  const covered = Buffer.concat([Buffer.from(meter, 'hex'), Buffer.of(old.version), hidden]);
  return Buffer.concat([covered, macOf(old.key, covered)]);
}

/** A plain data field, taken apart unchecked. */
export function split(data: Buffer): Unsealed | undefined {
  const version = data.at(-TRAILER_BYTES);
  return version === undefined ? undefined : { content: data.subarray(0, -TRAILER_BYTES), version };
}

function verified(data: Buffer, key: Buffer, scheme: Scheme): Unsealed | undefined {
  const parts = split(data);
  if (!parts) return undefined;

  const covered = scheme.macCovers === 'content' ? parts.content : data.subarray(0, -MAC_BYTES);
  return timingSafeEqual(macOf(key, covered), data.subarray(-MAC_BYTES)) ? parts : undefined;
}

/** What the plain text may be, longest first. Zeros do not say how many of them are padding. */
function plainTexts(sealed: Buffer, key: Buffer, { padding }: Scheme): Buffer[] {
  const padded = decrypt('aes-128', key, sealed);
  if (!padded) return [];
  if (padding === 'pkcs7') {
    const plain = withoutPadding(padded);
    return plain ? [plain] : [];
  }

  const texts = [padded];
  for (let cut = 1; cut < BLOCK_BYTES && padded.at(-cut) === 0; cut++) {
    texts.push(padded.subarray(0, -cut));
  }
  return texts;
}

/** The inverse of `seal`. Undefined unless the MAC is right. */
export function unseal(
  data: Buffer,
  key: Buffer,
  scheme: Scheme,
  isEncrypted: boolean,
): Unsealed | undefined {
  if (!isEncrypted) return verified(data, key, scheme);

  if (scheme.encryption === 'content-then-mac') {
    const outer = verified(data, key, scheme);
    const [content] = outer ? plainTexts(outer.content, key, scheme) : [];
    return outer && content ? { content, version: outer.version } : undefined;
  }

  const end = scheme.encryption === 'data-field' ? data.length : data.length - TRAILER_BYTES;
  for (const plain of plainTexts(data.subarray(0, end), key, scheme)) {
    const found = verified(Buffer.concat([plain, data.subarray(end)]), key, scheme);
    if (found) return found;
  }
  return undefined;
}
