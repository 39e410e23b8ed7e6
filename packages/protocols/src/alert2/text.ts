import { Fault } from '../fault.ts';
import { readAsciiLine } from './ascii.ts';
import { Columns } from './columns.ts';
import { readCsvRow } from './csv.ts';
import type { TextRecord } from './reception.ts';

/** The longest payload, at three characters to a byte, and its header. */
const MAX_LINE_BYTES = 16_384;
const LINE_FEED = 0x0a;
const RETURN = 0x0d;

const TIME = String.raw`(?:\d{4}(?:,\d\d?){4}|0(?:,00?){4}),-?\d+(?:\.\d+)?`;
const CLOCK = String.raw`(?:\d,)?${TIME}`;

/** How each record begins. A type letter alone says nothing, for hex bytes end in A and C too. */
const RECORD = [
  `N,${CLOCK}`,
  String.raw`P,\d,${CLOCK}`,
  `M,[PN],${CLOCK},[A-Z]+=`,
  String.raw`C,\d,(?:\d{1,5},){1,9}?${TIME}`,
  `A,${TIME}`,
  String.raw`S,\d{1,5},`,
].join('|');

const CSV = 'AL22a,';
const HEAD = String.raw`(?:ALERT2A,\d+,\d+,[^,]{0,64},)?(?:${RECORD})|ALERT2A,|${CSV}`;
const HEAD_AT_START = new RegExp(`^(?:${HEAD})`);
const HEAD_ANYWHERE = new RegExp(HEAD);
const MAX_HEAD_BYTES = 192;

/** The size of the line that starts here, with its line feed, or 0 if it is no record. */
export function lineSizeAt(bytes: Buffer, start: number, isLast = false): number {
  const reach = bytes.subarray(start, start + MAX_LINE_BYTES);
  const toLineFeed = reach.indexOf(LINE_FEED) + 1 || reach.length;
  // Some terminal programs log a carriage return alone.
  const toReturn = reach.subarray(0, toLineFeed - 1).indexOf(RETURN) + 1;
  const endsInReturn = toReturn > 0 && reach[toReturn] !== LINE_FEED;

  const size = endsInReturn ? toReturn : toLineFeed;
  const isEnded =
    endsInReturn || reach[size - 1] === LINE_FEED || size === MAX_LINE_BYTES || isLast;

  if (!isEnded && size < MAX_HEAD_BYTES) return size + 1;
  if (!HEAD_AT_START.test(reach.toString('latin1', 0, Math.min(size, MAX_HEAD_BYTES)))) return 0;
  return isEnded ? size : size + 1;
}

/**
 * A line has no checksum. One that was cut runs on into the next record, which must not be lost
 * with it. Any other fault is the link's to find, so that the line stays one dead letter.
 */
export function checkLine(line: Buffer): Fault | undefined {
  if (line.length === MAX_LINE_BYTES && line.at(-1) !== LINE_FEED) {
    return new Fault('alert2.too_long', `expected a line feed within ${MAX_LINE_BYTES} bytes`);
  }

  const text = line.toString('latin1');
  const [head = ''] = HEAD_AT_START.exec(text) ?? [];
  const rest = text.slice(head.length);
  const next = head === CSV ? rest.search(/AL22a,|ALERT2A,/) : rest.search(HEAD_ANYWHERE);
  // Binary output, too, can follow a cut line.
  const binary = rest.search(/(?:ALERT2|AL22b).{0,3}[^\t\n\r -~]/s);

  const cutAt = next >= 0 ? next : binary;
  if (cutAt < 0) return undefined;
  const reason = `expected the end of the line, found another record at byte ${head.length + cutAt}`;
  return new Fault('alert2.cut_line', reason);
}

export function readLine(line: Buffer): TextRecord {
  const columns = new Columns(line);
  const isCsv = line.toString('latin1', 0, CSV.length) === CSV;
  return isCsv ? readCsvRow(columns) : readAsciiLine(columns);
}

/** The lines of a raw message, each with its line feed. */
export function linesOf(bytes: Buffer): Buffer[] {
  const lines: Buffer[] = [];
  for (let start = 0; start < bytes.length; ) {
    const end = bytes.indexOf(LINE_FEED, start) + 1 || bytes.length;
    lines.push(bytes.subarray(start, end));
    start = end;
  }
  return lines;
}
