import { Fault } from '../fault.ts';
import { type FrameFormat, isFrameAt } from '../framer.ts';

const COMMENT = /^\s*(#|\/\/)/;
const SEPARATORS = /[\s,;=|<>()[\]{}"'\ufeff：，]+|\\x/i;
/** Too many groups for a date, a time or a hardware address. */
const JOINED_PAIRS = /^[0-9a-f]{2}([:-][0-9a-f]{2}){6,}$/i;
const HEX_WORD = /^(?:0x([0-9a-f]+)|((?:[0-9a-f]{2})+)h?)$/i;
/** A log's prefix may end in a number that looks like hex, such as a length. */
const MAX_PREFIX_WORDS = 3;
const MAX_PREFIX_BYTES = 7;
/** Other hex on a line with a frame is part of the log's own text, unless it is this long. */
const NOTEWORTHY_BYTES = 17;

/** The bytes on a line of hex as people paste it: none for a blank line or a comment. */
export function readHexLine(line: string, format: FrameFormat): Buffer[] | Fault {
  if (line.trim() === '' || COMMENT.test(line)) return [];

  const words = line.split(SEPARATORS).flatMap(splitWord).filter(Boolean);
  const runs = runsOf(words);
  const framed = runs.map((run) => fromFirstFrame(run, format));
  if (framed.some(Boolean)) {
    return runs
      .map((run, index) => framed[index] ?? Buffer.concat(run))
      .filter((bytes, index) => framed[index] || bytes.length >= NOTEWORTHY_BYTES);
  }

  const digits = words.join('');
  if (/^([0-9a-f]{2})+$/i.test(digits)) return [Buffer.from(digits, 'hex')];

  // No good frame is here. If the hex runs to the end of the line, the framer will say why.
  const last = words.at(-1) ?? '';
  const long = runs
    .map((run) => Buffer.concat(run))
    .filter(({ length }) => length > MAX_PREFIX_BYTES);
  if (
    HEX_WORD.test(last) &&
    long.length === 1 &&
    long[0]?.equals(Buffer.concat(runs.at(-1) ?? []))
  ) {
    return long;
  }
  return new Fault('input.hex', reasonOf(words));
}

function splitWord(word: string): string[] {
  if (JOINED_PAIRS.test(word)) return word.split(/[:-]/);
  // "RX:7E7E…", but not the seconds of a time.
  const [, label, rest] = /^(.*:)([0-9a-fx]{3,}|(?<![0-9]:)[0-9a-f]{2})$/i.exec(word) ?? [];
  return label && rest ? [label, rest] : [word];
}

/** Each stretch of hex words, as the bytes of each word. */
function runsOf(words: readonly string[]): Buffer[][] {
  const runs: Buffer[][] = [[]];
  for (const word of words) {
    const [, prefixed, plain] = HEX_WORD.exec(word) ?? [];
    const digits = plain ?? (prefixed?.length === 1 ? `0${prefixed}` : prefixed);
    if (digits && digits.length % 2 === 0) runs.at(-1)?.push(Buffer.from(digits, 'hex'));
    else runs.push([]);
  }
  return runs.filter((run) => run.length > 0);
}

function fromFirstFrame(run: readonly Buffer[], format: FrameFormat): Buffer | undefined {
  const bytes = Buffer.concat(run);
  let start = 0;

  for (const word of run.slice(0, MAX_PREFIX_WORDS + 1)) {
    if (isFrameAt(bytes, start, format)) return bytes.subarray(start);
    start += word.length;
    if (start > MAX_PREFIX_BYTES) break;
  }
  return undefined;
}

/** It quotes one character at most, since the line may hold a password. */
function reasonOf(words: readonly string[]): string {
  const longest = words.reduce((best, word) => (word.length > best.length ? word : best), '');
  const culprit = longest.length > 16 ? longest : words.findLast((word) => !HEX_WORD.test(word));
  const stray = /[^0-9a-f]/i.exec(culprit?.replace(/^0x/i, '') ?? '')?.[0];

  if (stray) return `expected hex digits, found ${JSON.stringify(stray)}`;
  return culprit ? 'expected pairs of hex digits, found an odd number' : 'expected a frame in hex';
}
