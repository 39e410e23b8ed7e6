import { isUtf8 } from 'node:buffer';

/** Text as people save it: UTF-8 with or without a mark, UTF-16, GB 18030, or Windows-1252. */
export function decodeText(bytes: Buffer): string {
  const wide = utf16Of(bytes);
  if (wide) return new TextDecoder(wide).decode(bytes);

  const text =
    strictly('utf-8', bytes) ?? (looksWestern(bytes) ? undefined : strictly('gb18030', bytes));
  return text?.replace(/^\ufeff/, '') ?? new TextDecoder('windows-1252').decode(bytes);
}

/** In what is plainly UTF-8 but for a byte or two. Read as anything else, all its names would be wrong. */
export function lineOfStrayByte(bytes: Buffer): number | undefined {
  if (utf16Of(bytes) || isUtf8(bytes)) return undefined;
  const text = bytes.toString();
  const count = (pattern: RegExp): number => text.slice(0, 1 << 20).match(pattern)?.length ?? 0;
  if (count(/[^\p{ASCII}\ufffd]/gu) <= 3 * count(/\ufffd/g)) return undefined;
  return text.slice(0, text.indexOf('\ufffd')).split('\n').length;
}

/** By its mark, or by the zeros that stand beside ASCII characters. */
function utf16Of(bytes: Buffer): string | undefined {
  const mark = bytes.toString('hex', 0, 2);
  if (mark === 'fffe' || mark === 'feff') return mark === 'fffe' ? 'utf-16le' : 'utf-16be';

  const head = bytes.subarray(0, 256);
  const zerosAt = (parity: number): number =>
    head.filter((byte, at) => byte === 0 && at % 2 === parity).length;
  if (Math.max(zerosAt(0), zerosAt(1)) * 16 <= head.length) return undefined;
  return zerosAt(1) > zerosAt(0) ? 'utf-16le' : 'utf-16be';
}

function strictly(encoding: string, bytes: Buffer): string | undefined {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

/** "Köln" is valid GB 18030 too. But in Chinese, bytes above 127 come in longer runs. */
function looksWestern(bytes: Buffer): boolean {
  const runs = bytes.toString('latin1', 0, 65_536).match(/[\x80-\xff]+/g) ?? [];
  return runs.every((run) => run.length <= 2) && runs.some((run) => run.length === 1);
}
