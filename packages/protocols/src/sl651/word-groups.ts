import { MINUTE, type Micros } from '@thalweg/schemas';
import { fromHex } from '../bytes/hex.ts';
import { ByteReader } from '../bytes/reader.ts';
import { SLOTS } from './block-time.ts';
import { SAMPLES_A_DAY } from './day-time.ts';
import type { Element, ElementTable } from './elements.ts';
import { readSlots, slotSize, stepOf } from './hex-values.ts';
import type { Report, Value } from './report.ts';
import { parseNumber, parseStep, type Words } from './words.ts';

/** How a text names things. ASCII bodies and manual entries differ only in this. */
export interface Vocabulary {
  elements: ElementTable;
  /** Whether blocks after a time step are a series as stamped (table 30), or an hour's report. */
  hasSeries: boolean;
  /** Reads the group that `word` opens, if it is structural. Returns whether it was. */
  readStructure(word: string): boolean;
}

const IDENTIFIER = /^[A-Za-z0-9]{1,16}$/;

/** 6.6.2: identifiers and values, to the end of the text. */
export function readWordGroups(words: Words, report: Report, vocabulary: Vocabulary): void {
  while (words.hasNext) {
    const word = words.expect(IDENTIFIER, 'identifier', 'an identifier');
    const step = parseStep(word);

    if (step !== undefined) {
      words.named('time step', `${step / MINUTE} min`);
      const isBlock = vocabulary.elements.byCode(words.peek()).form === 'block';
      if (vocabulary.hasSeries || !isBlock) readStepGroup(words, report, step, vocabulary.elements);
    } else if (!vocabulary.readStructure(word)) {
      const element = vocabulary.elements.byCode(word);
      // A number in an identifier's place means that a word was lost, and all after it is shifted.
      if (/^\d+$/.test(word) && word.length !== 2) throw words.fault('identifier', 'an identifier');

      readElement(words, report, element);
    }
  }
}

function readElement(words: Words, report: Report, element: Element): void {
  const { code } = element;
  words.named('identifier', code);

  switch (element.form) {
    case 'block':
      report.addBlock(element, words.named(code, readBlock(words, element)));
      break;
    case 'day': {
      const values = Array.from({ length: SAMPLES_A_DAY }, () => readNumber(words, element));
      report.addDay(element, words.named(code, values));
      break;
    }
    case 'numbered': {
      // Nothing says whether a space follows the two digits of the number.
      const word = words.expect(/^[0-9a-f]{2}/i, 'channel', 'a channel of two hex digits');
      const value = parseNumber(word.slice(2) || words.next('a value'), element.exponent);
      report.addNumbered(element, Number.parseInt(word.slice(0, 2), 16), words.named(code, value));
      break;
    }
    default:
      report.addValue(element, words.named(code, readNumber(words, element)));
  }
}

function readNumber(words: Words, element: Element): Value {
  return parseNumber(words.next(`a value for ${element.code}`), element.exponent);
}

/** The bytes of a block as one word of hex digits (6.6.2.2), or M for a missing hour. */
function readBlock(words: Words, element: Element): Value[] {
  const size = SLOTS * slotSize(element);
  const expected = `${size * 2} hex digits for ${element.code}`;
  const word = words.next(expected);

  const bytes = word === 'M' ? Buffer.alloc(size, 0xff) : fromHex(word);
  if (bytes?.length !== size) throw words.fault('block', expected);
  return readSlots(new ByteReader('sl651', bytes), element, SLOTS);
}

/** Table 30: the identifiers, then a row of values for each time. */
function readStepGroup(words: Words, report: Report, step: Micros, table: ElementTable): void {
  const columns: { element: Element; step: Micros; values: Value[] }[] = [];
  do {
    const element = table.byCode(words.expect(IDENTIFIER, 'identifier', 'an identifier'));
    if (step === 0 && element.form !== 'block') throw words.fault('step', 'a block after step 0');
    const ownStep = stepOf(element, step);
    if (ownStep === undefined) throw words.fault('series', 'an element that can have this step');

    words.named('identifier', element.code);
    columns.push({ element, step: ownStep, values: [] });
  } while (isColumn(words.peek(), table));

  try {
    while (words.hasNext && !isColumn(words.peek(), table)) {
      for (const { element, values } of columns) {
        if (element.form === 'block') values.push(...readBlock(words, element));
        else values.push(readNumber(words, element));
      }
    }
    words.named(
      'values',
      columns.map(({ values }) => values),
    );
  } finally {
    for (const column of columns) report.addSeries(column.element, column.step, column.values);
  }
}

/** Whether a word is an identifier rather than a value, which may be M or hex digits. */
function isColumn(word: string, table: ElementTable): boolean {
  if (table.byCode(word).form !== 'unknown' || /^FF(?!FF)[0-9A-F]{2}$/.test(word)) return true;
  return /^[A-Za-z]\w*$/.test(word) && !/^(M|[0-9A-F]+)$/i.test(word);
}
