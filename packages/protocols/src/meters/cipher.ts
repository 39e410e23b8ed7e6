import { createCipheriv, createDecipheriv } from 'node:crypto';

/** The meter standards use both in ECB mode, with a key of one block. */
export type BlockCipher = 'aes-128' | 'sm4';
export type Padding = 'pkcs7' | 'zeros';

export const BLOCK_BYTES = 16;

/** PKCS #7 always adds to the text. Zeros leave a text of whole blocks as it is. */
export function encrypt(
  cipher: BlockCipher,
  key: Buffer,
  plain: Buffer,
  padding: Padding = 'pkcs7',
): Buffer {
  const gap = BLOCK_BYTES - (plain.length % BLOCK_BYTES);
  const pad = padding === 'pkcs7' ? Buffer.alloc(gap, gap) : Buffer.alloc(gap % BLOCK_BYTES);

  const engine = createCipheriv(`${cipher}-ecb`, key, null).setAutoPadding(false);
  return engine.update(Buffer.concat([plain, pad]));
}

/** The text with its padding still on, or undefined unless the bytes are whole blocks. */
export function decrypt(cipher: BlockCipher, key: Buffer, sealed: Buffer): Buffer | undefined {
  if (sealed.length === 0 || sealed.length % BLOCK_BYTES !== 0) return undefined;
  return createDecipheriv(`${cipher}-ecb`, key, null).setAutoPadding(false).update(sealed);
}

/** Undefined if the text does not end in PKCS #7 padding. One wrong key in 256 passes this. */
export function withoutPadding(padded: Buffer): Buffer | undefined {
  const size = padded.at(-1) ?? 0;
  if (size === 0 || size > Math.min(BLOCK_BYTES, padded.length)) return undefined;

  const isPadding = padded.subarray(-size).every((byte) => byte === size);
  return isPadding ? padded.subarray(0, -size) : undefined;
}
