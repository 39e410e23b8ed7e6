import type { ByteRange } from '@thalweg/schemas';
import { chineseText } from '../bytes/text.ts';
import { nameField, SECRET } from '../explain.ts';
import { withoutPadding } from './data-point.ts';

export const COMMAND_START = '$cmd=';

/** 8.6.1: `$cmd=name&key=value&...`, in either direction. */
export interface CommandText {
  /** As the standard spells it. */
  name: string;
  /** All but the name, `apikey` and `msgid`. */
  parameters: Map<string, string>;
  msgid: string | undefined;
  apikey: string | undefined;
}

/** A value that is not UTF-8 is given as its bytes. */
export type Parameters = Record<string, string | number | Buffer | undefined>;

const OTHER_SPELLINGS = new Map([
  ['getstatus', 'getstate'],
  // The example of 8.6.15.3.
  ['meteorologicalearlywarninglevel', 'meteorologicalearlywarning'],
  // Table E.1.
  ['plus-intv', 'plus_intv'],
]);

/** Nothing is escaped, so only an `&` before `key=` parts two fields. Some firmware pads it. */
const BEFORE_FIELD = /(?=& {0,8}[\w-]{1,40}=)/;

export function isCommandText(bytes: Buffer): boolean {
  return bytes.toString('latin1', 0, COMMAND_START.length) === COMMAND_START;
}

export function readCommandText(bytes: Buffer): CommandText {
  const fields = new Map<string, string>();
  let start = 0;

  for (const field of bytes.toString('latin1').split(BEFORE_FIELD)) {
    const end = start + field.length;
    const equals = field.indexOf('=');
    const key = field.slice(1, equals).trim();
    const value = chineseText(withoutPadding(bytes.subarray(start + equals + 1, end))).trim();

    fields.set(standardSpelling(key), value);
    nameField(bytes, start, end, key, /apikey/i.test(field) ? SECRET : value);
    start = end;
  }

  return {
    name: standardSpelling(fields.get('cmd') ?? ''),
    parameters: new Map([...fields].filter(([key]) => !/^(cmd|msgid|apikey)$/i.test(key))),
    msgid: fields.get('msgid'),
    apikey: fields.get('apikey'),
  };
}

function standardSpelling(word: string): string {
  return OTHER_SPELLINGS.get(word) ?? word;
}

/** Where the bytes hold an `apikey`. Some firmware repeats it in its replies. */
export function secretsIn(bytes: Buffer): ByteRange[] {
  const matches = bytes.toString('latin1').matchAll(/(apikey=)([^&]+)/gi);
  return [...matches].map(({ index, 1: key = '', 2: value = '' }) => ({
    offset: index + key.length,
    length: value.length,
  }));
}

export function buildCommandText(name: string, parameters: Parameters): Buffer {
  const parts: Buffer[] = [Buffer.from(`${COMMAND_START}${name}`)];
  for (const [key, value] of Object.entries(parameters)) {
    if (value === undefined) continue;
    parts.push(Buffer.from(`&${key}=`), Buffer.isBuffer(value) ? value : Buffer.from(`${value}`));
  }
  return Buffer.concat(parts);
}
