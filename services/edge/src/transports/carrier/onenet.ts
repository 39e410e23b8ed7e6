import { createDecipheriv, createHash } from 'node:crypto';
import { Fault } from '@thalweg/protocols';
import { secret } from '@thalweg/runtime';
import { z } from 'zod';
import type { Transport } from '../../transport.ts';
import { isSameSecret } from '../messages/doorkeeper.ts';
import { type Notice, parseJson, readOneNet } from './notice.ts';
import { type Platform, pushOptions, servePushes } from './push-server.ts';

const options = pushOptions.extend({
  aesKey: secret
    .regex(/^[A-Za-z0-9+/]{43}$/, 'expected the 43 characters of an EncodingAESKey')
    .optional()
    .describe("The platform's EncodingAESKey, if it encrypts its pushes."),
});

const envelope = z.object({
  msg: z.unknown().optional(),
  enc_msg: z.string().optional(),
  nonce: z.string(),
  msg_signature: z.string().optional(),
  signature: z.string().optional(),
});

/** China Mobile OneNET. Each request is signed with the MD5 of the token, a nonce and the message. */
export function oneNetPlatform(token: string, aesKey: string | undefined): Platform {
  function isSigned(signature: string, nonce: string, message: string): boolean {
    const expected = createHash('md5').update(`${token}${nonce}${message}`).digest('base64');
    // A plus sign that was not escaped arrives as a space.
    return isSameSecret(signature.replaceAll(' ', '+'), expected);
  }

  return {
    greet({ query }) {
      const field = (name: string): string => query.get(name) ?? '';
      return isSigned(field('signature'), field('nonce'), field('msg')) ? field('msg') : undefined;
    },

    read({ body }) {
      const text = body.toString();
      const { data } = envelope.safeParse(parseJson(text));
      if (!data) return undefined;

      const { msg, enc_msg: sealed, nonce, msg_signature: signature = data.signature ?? '' } = data;
      const message = sealed ?? (typeof msg === 'string' ? msg : sourceOf(text, 'msg'));
      if (message === undefined || !isSigned(signature, nonce, message)) return undefined;
      // What is read is the very text that was signed.
      return sealed === undefined ? readOneNet(parseJson(message)) : readSealed(sealed, aesKey);
    },
  };
}

/** The text of a member of an object, as it was written. Writing it anew would change its digest. */
function sourceOf(json: string, member: string): string | undefined {
  let depth = 0;
  let name = '';
  let start: number | undefined;

  for (let at = 0; at < json.length; at++) {
    const mark = json[at];
    if (mark === '"') {
      const opened = at;
      for (at++; at < json.length && json[at] !== '"'; at++) if (json[at] === '\\') at++;
      name = json.slice(opened + 1, at);
    } else if (depth === 1 && start !== undefined && (mark === ',' || mark === '}')) {
      return json.slice(start, at).trim();
    } else if (mark === '{' || mark === '[') {
      depth++;
    } else if (mark === '}' || mark === ']') {
      depth--;
    } else if (depth === 1 && mark === ':' && name === member) {
      start = at + 1;
    }
  }
  return undefined;
}

/** Sixteen random bytes come before the message's length. */
const LENGTH_AT = 16;

/** AES-256-CBC, with the first half of the key as its IV. */
function readSealed(sealed: string, aesKey: string | undefined): Notice[] {
  const key = Buffer.from(aesKey ?? '', 'base64');
  const bytes = Buffer.from(sealed, 'base64');

  if (aesKey !== undefined && bytes.length > LENGTH_AT && bytes.length % 16 === 0) {
    const engine = createDecipheriv('aes-256-cbc', key, key.subarray(0, 16)).setAutoPadding(false);
    const plain = engine.update(bytes).subarray(LENGTH_AT);
    const json = parseJson(plain.subarray(4, 4 + plain.readUInt32BE()));
    if (json !== undefined) return readOneNet(json);
  }
  return [
    new Fault('carrier.key', 'expected a push that aesKey opens, found one that it does not'),
  ];
}

export const onenet: Transport<z.output<typeof options>> = {
  name: 'onenet',
  options,
  open: (reception, given) =>
    servePushes(reception, given, oneNetPlatform(given.token, given.aesKey)),
};
