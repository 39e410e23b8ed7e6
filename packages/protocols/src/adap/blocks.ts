import { MINUTE, type Micros } from '@thalweg/schemas';
import { excerpt, type Lines } from './lines.ts';
import { NUMBER_TYPES, type NumberType, readNumber } from './numbers.ts';
import type { Settings } from './settings.ts';
import { readTimeWord } from './time.ts';

/** A number, which may be NaN, or the gap of 2.8 with whatever the logger says of its kind. */
export type Value = number | { gapKind: string };

/** 2.5. Times are still the logger's wall clock. */
export interface Block {
  from: Micros;
  to: Micros;
  /** Of each interval (kind I). Undefined where each value has its own time (kind K). */
  width: Micros | undefined;
  values: Value[];
  /** Only for kind K. */
  times: Micros[];
}

export interface Data {
  sensor: number;
  blocks: Block[];
}

const HEADER = /^BLOCK +(\d{1,9}) +(?:K|I, *([1-9]\d{0,6})) +(F|V?L|V?S) +(\w{8}) +(\w{8})$/;

/** The answer to `DATEN`. It is taken whole or not at all. */
export function readData(lines: Lines, settings: Settings): Data {
  const first = lines.next('sensor and number of blocks');
  const [, sensor, count] = /^BLOCKS +(\d+) +(\d+)$/.exec(first) ?? [];
  if (!sensor) throw lines.fault('block_header', 'BLOCKS and two numbers', excerpt(first));

  const blocks: Block[] = [];
  for (lines.skipBlank(); !lines.isAtEnd; lines.skipBlank())
    blocks.push(readBlock(lines, settings));
  if (blocks.length !== Number(count)) {
    throw lines.fault('block_count', `${count} blocks`, String(blocks.length));
  }
  return { sensor: Number(sensor), blocks };
}

function readBlock(lines: Lines, { byteOrder }: Settings): Block {
  const header = lines.next('block header');
  const [, count, minutes, type, from = '', to = ''] = HEADER.exec(header) ?? [];
  const block: Block = {
    from: readTimeWord(from),
    to: readTimeWord(to),
    width: minutes === undefined ? undefined : Number(minutes) * MINUTE,
    values: [],
    times: [],
  };
  if (Number.isNaN(block.from + block.to)) {
    throw lines.fault(
      'block_header',
      'BLOCK, a count, a kind, a type and two times',
      excerpt(header),
    );
  }

  while (lines.peek() !== '' && !lines.peek().startsWith('BLOCK')) {
    const text = block.width ? lines.next('value') : readPoint(lines, block);
    block.values.push(readValue(lines, text, type as NumberType, byteOrder));
  }

  // Intervals have no times of their own: with a line lost, all after it would move.
  if (block.values.length !== Number(count)) {
    throw lines.fault('block_length', `${count} values`, String(block.values.length));
  }
  return block;
}

/** 2.7. Takes the time, and returns the value's text. */
function readPoint(lines: Lines, block: Block): string {
  const line = lines.next('time and value');
  const [, word = '', text = ''] = /^(\S+) +(\S+)$/.exec(line) ?? [];
  const time = readTimeWord(word);
  if (Number.isNaN(time)) throw lines.fault('time', 'a time and a value', excerpt(line));

  block.times.push(time);
  return text;
}

function readValue(
  lines: Lines,
  text: string,
  type: NumberType,
  byteOrder: Settings['byteOrder'],
): Value {
  if (text.startsWith('X')) return { gapKind: text.replace(/^X+/, '').slice(0, 32) };

  const value = readNumber(text, type, byteOrder);
  if (value !== undefined) return value;
  throw lines.fault('value', `${2 * NUMBER_TYPES[type].size} hex digits`, excerpt(text));
}
