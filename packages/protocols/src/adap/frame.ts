import { Fault } from '../fault.ts';
import type { FrameFormat } from '../framer.ts';

/** A week of values at 15-second steps, with their times. */
export const MAX_ANSWER_BYTES = 1024 * 1024;
const MAX_LINE_BYTES = 64;

/**
 * A frame is a whole request or a whole answer, and never a line of one: a value means nothing
 * without its place in the block.
 */
export type Kind = 'request' | 'sensor_list' | 'blocks' | 'acknowledgement';

const ACK = '\x06';

/** How each frame begins. 3.1 prints the acknowledgement as `06`, which may be a byte or text. */
const FIRST_LINES: [Kind, RegExp][] = [
  ['request', /^(GEBER\?|DATEN +\d+ +\w{8} +\w{8}|ZEIT +\d{14}) *\r?\n/],
  ['sensor_list', /^GEBER *\r?\n/],
  ['blocks', /^BLOCKS +\d{1,9} +\d{1,9} *\r?\n/],
  ['acknowledgement', new RegExp(`^(${ACK}|06) *\r?\n`)],
];

const FIRST_WORDS = ['GEBER', 'DATEN', 'ZEIT', 'BLOCKS', ACK, '06'];
const FIRST_BYTES = new Set(FIRST_WORDS.map((word) => word.charCodeAt(0)));

/** The first line of another frame, within one that was cut short. */
const NEXT_FRAME = /GEBER\?? *\r?\n|BLOCKS +\d+ +\d+ *\r?\n|DATEN +\d+ +\w{8} |ZEIT +\d{14}/g;

export function kindAt(bytes: Buffer, start = 0): Kind | undefined {
  const line = bytes.toString('latin1', start, start + MAX_LINE_BYTES);
  return FIRST_LINES.find(([, pattern]) => pattern.test(line))?.[0];
}

/** Where an answer ends, or undefined if its end has not come. */
function endOfAnswer(text: string, kind: Kind): number | undefined {
  const firstLineEnd = text.indexOf('\n') + 1;
  if (kind === 'sensor_list') return endOf(/\nENDE *\r?\n/g, text, firstLineEnd - 1);

  const count = Number(text.slice(0, firstLineEnd).trim().split(/ +/)[2]);
  let end: number | undefined = firstLineEnd;
  for (let block = 0; block < count && end !== undefined; block++) {
    end = endOf(/\nBLOCK /g, text, end - 1);
  }
  // 2.5: a blank line follows the last value. Only it can show that a block has a line too many.
  return count === 0 || end === undefined ? end : endOf(/\n *\r?\n/g, text, end);
}

function endOf(pattern: RegExp, text: string, from: number): number | undefined {
  pattern.lastIndex = from;
  return pattern.test(text) ? pattern.lastIndex : undefined;
}

function sizeAt(bytes: Buffer, start: number, isLast = false): number {
  if (!FIRST_BYTES.has(bytes[start] as number)) return 0;
  const atHand = bytes.length - start;

  const kind = kindAt(bytes, start);
  if (!kind) {
    const text = bytes.toString('latin1', start, start + MAX_LINE_BYTES);
    const mayBegin = FIRST_WORDS.some((word) => word.startsWith(text) || text.startsWith(word));
    return mayBegin && atHand < MAX_LINE_BYTES && !text.includes('\n') ? atHand + 1 : 0;
  }
  if (kind === 'acknowledgement' && endsValue(bytes, start)) return 0;
  if (kind === 'request' || kind === 'acknowledgement')
    return bytes.indexOf('\n', start) + 1 - start;

  // Most answers are short, and a capture may hold thousands of them.
  for (const reach of [4096, 65_536, MAX_ANSWER_BYTES]) {
    const text = bytes.toString('latin1', start, start + reach);
    const end = endOfAnswer(text, kind) ?? startOfNextFrame(text);
    if (end !== undefined) return end;
    if (atHand < reach) return isLast ? atHand : atHand + 1;
  }
  return MAX_ANSWER_BYTES;
}

/** Whether this `06` is only the end of a value, among the remains of a damaged answer. */
function endsValue(bytes: Buffer, start: number): boolean {
  return bytes[start] === 0x30 && /[0-9A-F]/i.test(String.fromCharCode(bytes[start - 1] ?? 0));
}

function startOfNextFrame(text: string): number | undefined {
  NEXT_FRAME.lastIndex = 1;
  return NEXT_FRAME.exec(text)?.index;
}

/** Only an answer that has run into the next frame is refused here. The link judges the rest. */
function check(bytes: Buffer, start: number, size: number): Fault | undefined {
  if (size >= MAX_ANSWER_BYTES) {
    const reason = `expected an answer of less than ${MAX_ANSWER_BYTES} bytes; lower windowH`;
    return new Fault('adap.too_long', reason);
  }
  const next = startOfNextFrame(bytes.toString('latin1', start, start + size + MAX_LINE_BYTES));
  const kind = kindAt(bytes, start);
  const isWhole =
    kind === 'request' ||
    kind === 'acknowledgement' ||
    next === undefined ||
    next > size ||
    (next === size && endOfAnswer(bytes.toString('latin1', start, start + size), kind as Kind));
  if (isWhole) return undefined;
  return new Fault('adap.cut', `expected the rest of an answer, found another at byte ${next}`);
}

export const FORMAT: FrameFormat = {
  protocol: 'adap',
  fillers: [[0x0a], [0x0d], [0x20]],
  sizeAt,
  check,
};
