import { createCipheriv, createDecipheriv, hkdfSync, randomBytes } from 'node:crypto';
import { Fault } from '@thalweg/protocols';

// sealed = version (1) | nonce (12) | AES-256-GCM of the JSON | tag (16)
const VERSION = 1;
const NONCE_END = 13;
const TAG_BYTES = 16;

/** Seals secrets for the topics. `owner` ties them to their record, so that none can be moved. */
export class Vault {
  private readonly keys: Buffer[];

  /** It seals with the first key, and opens with any. */
  constructor(secretKeys: readonly [string, ...string[]]) {
    this.keys = secretKeys.map((key) => Buffer.from(hkdfSync('sha256', key, '', 'thalweg', 32)));
  }

  seal(owner: string, secrets: object): Buffer {
    const nonce = randomBytes(NONCE_END - 1);
    const cipher = createCipheriv('aes-256-gcm', this.keys[0] as Buffer, nonce);
    cipher.setAAD(Buffer.from(owner));
    const body = [cipher.update(JSON.stringify(secrets)), cipher.final(), cipher.getAuthTag()];
    return Buffer.concat([Buffer.of(VERSION), nonce, ...body]);
  }

  /** Throws a `Fault`: a station whose password cannot be read must not pass as having none. */
  open<Secrets = Record<string, string>>(owner: string, sealed: Buffer): Secrets {
    for (const key of sealed[0] === VERSION ? this.keys : []) {
      try {
        const decipher = createDecipheriv('aes-256-gcm', key, sealed.subarray(1, NONCE_END), {
          authTagLength: TAG_BYTES,
        });
        decipher.setAAD(Buffer.from(owner)).setAuthTag(sealed.subarray(-TAG_BYTES));
        const parts = [decipher.update(sealed.subarray(NONCE_END, -TAG_BYTES)), decipher.final()];
        return JSON.parse(Buffer.concat(parts).toString());
      } catch {
        // It may have been sealed with an earlier key.
      }
    }
    throw new Fault(
      'station.sealed',
      `the secrets of ${owner} were sealed with another secretKey than this process has`,
    );
  }
}
