import { createCipheriv, createHash, timingSafeEqual } from 'node:crypto';
import { fromHex } from '../bytes/hex.ts';
import { type Mant, writeHeaderWithoutPath } from './mant.ts';

const KEY_BYTES = 16;
/** The encrypted message id, which stays in plain text. */
export const EMID_BYTES = 3;
export const TAG_BYTES = 4;

/** A key as people write it. MANT 3.5.4 makes one from a passphrase. */
export function keyOf(text: string): Buffer | undefined {
  const [, form, rest = ''] = /^(passphrase|text):(.+)$/s.exec(text) ?? [];
  if (form === 'passphrase') {
    return createHash('sha256').update(rest).digest().subarray(0, KEY_BYTES);
  }
  const key = form === 'text' ? Buffer.from(rest) : fromHex(text.replaceAll(':', ''));
  return key?.length === KEY_BYTES ? key : undefined;
}

/** MANT 3.5.3. Undefined unless the tag proves this to be the sender's key. */
export function decrypt(mant: Mant, key: Buffer): Buffer | undefined {
  if (mant.payload.length < EMID_BYTES + TAG_BYTES) return undefined;

  const emid = mant.payload.subarray(0, EMID_BYTES);
  const opened = applyKeystream(mant.source, emid, key, mant.payload.subarray(EMID_BYTES));
  const plain = opened.subarray(0, -TAG_BYTES);
  const tag = opened.subarray(-TAG_BYTES);

  // A repeater of API 2.0 may start a path that the source did not ask for, after the tag was made.
  const asSent = [mant, { ...mant, path: undefined }];
  return asSent.some((pdu) => timingSafeEqual(tagOf(pdu, emid, plain), tag)) ? plain : undefined;
}

export function encrypt(mant: Mant, key: Buffer, messageId: number): Mant {
  const emid = Buffer.alloc(EMID_BYTES);
  emid.writeUIntBE(messageId, 0, EMID_BYTES);

  // The hashed header already has the longer length: 3.5.5 shows it, though 3.5.3 says otherwise.
  const payload = Buffer.alloc(EMID_BYTES + mant.payload.length + TAG_BYTES);
  const sealed = { ...mant, wantsStamp: false, isEncrypted: true, payload };
  const tagged = Buffer.concat([mant.payload, tagOf(sealed, emid, mant.payload)]);

  const ciphertext = applyKeystream(mant.source, emid, key, tagged);
  return { ...sealed, payload: Buffer.concat([emid, ciphertext]) };
}

function tagOf(mant: Mant, emid: Buffer, plain: Buffer): Buffer {
  const header = writeHeaderWithoutPath({ ...mant, isEncrypted: true, hopLimit: 0 });
  const hash = createHash('sha1').update(header).update(emid).update(plain).digest();
  return hash.subarray(0, TAG_BYTES);
}

/** In counter mode, to encrypt and to decrypt are the same. */
function applyKeystream(source: number, emid: Buffer, key: Buffer, bytes: Buffer): Buffer {
  const counter = Buffer.alloc(16);
  counter.writeUInt16BE(source);
  emid.copy(counter, 2);
  return createCipheriv('aes-128-ctr', key, counter).update(bytes);
}
