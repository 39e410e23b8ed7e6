import { gunzipSync, gzipSync } from 'node:zlib';
import { Fault } from '../fault.ts';
import {
  BLOCK_BYTES,
  type BlockCipher,
  decrypt,
  encrypt,
  withoutPadding,
} from '../meters/cipher.ts';
import type { KeyRing } from '../meters/keys.ts';
import { MeterReader } from '../meters/wire.ts';
import { CIPHERS, type Frame } from './frame.ts';
import { Tag, writer } from './tlv.ts';

/** The inner length has two bytes, so nothing larger can be a data field. */
const MAX_INFLATED_BYTES = 2 + 0xffff;
const GZIP = 1;
const TAGS: number[] = Object.values(Tag);

/** How a data field is encrypted. */
export interface Seal {
  cipher: BlockCipher;
  key: Buffer;
  /** As the header gives it. */
  version: number;
  /** The inner length stands before the ciphertext, and not in it. */
  isLengthOutside: boolean;
}

export interface Opened {
  items: MeterReader;
  seal: Seal | undefined;
  /** Which of the ring's keys opened it. */
  ringVersion: number | undefined;
}

/**
 * Table 5-1 and B.1. The header names a key of the ring. A meter's first key, from its maker, may
 * go by any version, so that one is tried next.
 */
export function openData(frame: Frame, ring: KeyRing): Opened | Fault {
  const { keyVersion: version, data } = frame;
  const cipher = CIPHERS[frame.cipher];
  if (cipher === 'none') return openWith(frame, undefined, undefined);
  if (cipher === undefined) {
    return new Fault('cuwa.cipher', `expected cipher 0 to 3, found ${frame.cipher}`);
  }
  if (cipher === 'sm2') {
    const reason = 'expected AES or SM4, found SM2, whose ciphertext the standard does not lay out';
    return new Fault('cuwa.sm2', reason);
  }

  let fault: Fault | undefined;
  for (const ringVersion of new Set([version, 0])) {
    const key = ring.get(ringVersion);
    if (!key) continue;

    const isLengthOutside = data.length % BLOCK_BYTES === 2;
    const opened = openWith(frame, { cipher, key, version, isLengthOutside }, ringVersion);
    if (!(opened instanceof Fault)) return opened;
    fault ??= opened;
  }
  return (
    fault ?? new Fault('cuwa.no_key', `expected the secret key${version} or key, found neither`)
  );
}

/** It deciphers, then inflates. */
function openWith(
  frame: Frame,
  seal: Seal | undefined,
  ringVersion: number | undefined,
): Opened | Fault {
  try {
    const plain = seal ? deciphered(frame, seal) : frame.data;
    const items = frame.compression === 0 ? measured(plain) : inflated(plain, frame.compression);
    return { items, seal, ringVersion };
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    // There is no MAC: under a wrong key, the padding or the inner length is what fails.
    return seal && error.code === 'cuwa.length' ? wrongKey(frame) : error;
  }
}

function wrongKey({ cipher, keyVersion }: Frame): Fault {
  const hint = CIPHERS[cipher] === 'sm4' ? 'the key and the setting sm4Key' : 'the key';
  const reason = `expected data under key version ${keyVersion}, found that it does not open`;
  return new Fault('cuwa.key', `${reason}: check ${hint}`);
}

function deciphered(frame: Frame, { cipher, key, isLengthOutside }: Seal): Buffer {
  const { data } = frame;
  const padded = decrypt(cipher, key, isLengthOutside ? data.subarray(2) : data);
  if (!padded) {
    throw new Fault('cuwa.cipher', `expected whole cipher blocks, found ${data.length} bytes`);
  }
  const plain = withoutPadding(padded);
  if (!plain) throw wrongKey(frame);
  if (!isLengthOutside) return plain;

  // A length that was never encrypted says little about the key.
  const opensWithItem =
    plain.length >= 3 && TAGS.includes(plain.readUInt8()) && plain.readUInt16BE(1) < plain.length;
  if (plain.length > 0 && frame.compression === 0 && !opensWithItem) throw wrongKey(frame);
  return Buffer.concat([data.subarray(0, 2), plain]);
}

/** The items behind an inner length that is exactly theirs. */
function measured(field: Buffer): MeterReader {
  const reader = new MeterReader('cuwa', 'big', field);
  if (field.length === 0) return reader;

  const length = field.length < 2 ? -1 : reader.named('inner length', reader.u16());
  if (length === reader.remaining) return reader;
  const expected = Math.max(0, field.length - 2);
  throw reader.fault('length', `expected an inner length of ${expected}, found another`, 0);
}

const isGzipAt = (bytes: Buffer, at: number): boolean =>
  bytes[at] === 0x1f && bytes[at + 1] === 0x8b;

/** The standard does not say whether gzip covers the inner length, or what that then counts. */
function inflated(field: Buffer, compression: number): MeterReader {
  if (compression !== GZIP) {
    throw new Fault('cuwa.compression', `expected compression 0 or 1, found ${compression}`);
  }
  if (isGzipAt(field, 0)) return measured(gunzip(field));
  // Nothing is gained by compressing a few bytes, and a meter may not bother.
  if (!isGzipAt(field, 2)) return measured(field);

  const reader = new MeterReader('cuwa', 'big', field);
  reader.named('inner length', reader.u16());
  return new MeterReader('cuwa', 'big', gunzip(reader.named('gzip', reader.rest())));
}

function gunzip(bytes: Buffer): Buffer {
  try {
    return gunzipSync(bytes, { maxOutputLength: MAX_INFLATED_BYTES });
  } catch (error) {
    const isTooLarge = (error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE';
    const found = isTooLarge ? 'more' : `damage (${(error as Error).message})`;
    throw new Fault(
      'cuwa.gzip',
      `expected gzip of up to ${MAX_INFLATED_BYTES} bytes, found ${found}`,
    );
  }
}

/** The data field for some items. */
export function sealData(items: Buffer, seal: Seal | undefined, isCompressed = false): Buffer {
  const length = writer().uint(2, items.length).toBytes();
  const body = isCompressed ? gzipSync(items) : items;

  if (!seal) return Buffer.concat([length, body]);
  if (seal.isLengthOutside) return Buffer.concat([length, encrypt(seal.cipher, seal.key, body)]);
  return encrypt(seal.cipher, seal.key, Buffer.concat([length, body]));
}
