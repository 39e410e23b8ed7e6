import { isUtf8 } from 'node:buffer';

/** TSTP is in ISO-8859-1, but clients also send UTF-8. The one is rarely valid as the other. */
export function decodeText(bytes: Buffer): string {
  return bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1');
}

/** For text outside XML's reach: ISO-8859-1 where that has all its characters, UTF-8 otherwise. */
export function encodeText(text: string): Buffer {
  const latin1 = Buffer.from(text, 'latin1');
  return decodeText(latin1) === text ? latin1 : Buffer.from(text, 'utf8');
}
