/** A number as upper-case hex digits. */
export function hexOf(value: number, digits: number): string {
  return value.toString(16).toUpperCase().padStart(digits, '0');
}

const BYTE_HEX = Array.from({ length: 256 }, (_, byte) => hexOf(byte, 2));

/** Bytes as upper-case hex digits. */
export function toHex(bytes: Uint8Array, start = 0, end = bytes.length): string {
  let text = '';
  for (let at = start; at < end; at++) text += BYTE_HEX[bytes[at] as number];
  return text;
}

/** The bytes that hex digits stand for, or undefined if the text is anything else. */
export function fromHex(text: string): Buffer | undefined {
  return text.length % 2 === 0 && /^[0-9a-f]*$/i.test(text) ? Buffer.from(text, 'hex') : undefined;
}
