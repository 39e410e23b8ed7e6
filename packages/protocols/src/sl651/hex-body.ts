import type { Micros } from '@thalweg/schemas';
import { hexOf } from '../bytes/hex.ts';
import type { ByteReader } from '../bytes/reader.ts';
import { isExplaining } from '../explain.ts';
import { SLOT, SLOTS } from './block-time.ts';
import { SAMPLES_A_DAY } from './day-time.ts';
import { type Element, Id } from './elements.ts';
import { decimalsIn, type HexValues, sizeIn, slotSize, stepOf } from './hex-values.ts';
import { readManualEntry } from './manual-entry.ts';
import type { Report, Value } from './report.ts';

/** What a function's table says about its body, beyond the groups themselves. */
export interface BodyShape {
  /** A class code (annex A) follows each station address. It looks like an identifier. */
  hasClass: boolean;
  /** A time-step group may fill the rest of the body (6.6.4.4). */
  hasSeries: boolean;
}

/** 6.6.3: the groups of a HEX/BCD body, after its serial number and send time. */
export function readHexGroups(values: HexValues, report: Report, shape: BodyShape): void {
  const { body } = values;
  const { elements, spelling } = report.tables;

  while (body.remaining > 0) {
    const id = values.id();
    // The structural identifiers have fixed sizes. Stations send F1 28 as well as F1 F1.
    const definition = body.u8();

    switch (id) {
      case Id.station:
        report.beginStation(body.named('station', values.address(report.event.station)));
        if (shape.hasClass) report.setClass(readHexClass(body));
        break;
      case Id.time:
        report.beginTime(body.namedTime('observation time', values.time(spelling.timeSize)));
        break;
      case Id.step:
        readStepGroup(values, report, values.timeStep(), shape);
        break;
      case Id.status:
        readStatus(values, report, sizeIn(definition));
        break;
      case Id.manual:
      case Id.picture:
      case Id.bulk:
        readRemainder(body, report, id, definition);
        break;
      default:
        readElement(values, report, elements.byId(id), definition);
    }
  }
}

export function readHexClass(body: ByteReader): number {
  const code = body.u8();
  if (isExplaining()) body.named('class', String.fromCharCode(code));
  return code;
}

function readElement(
  values: HexValues,
  report: Report,
  element: Element,
  definition: number,
): void {
  const { body } = values;
  const { form, code } = element;
  body.named('identifier', code);

  if (form === 'block') {
    report.addBlock(element, body.named(code, values.slots(element, SLOTS)));
    return;
  }

  const size = values.sizeOfNumber(definition);
  const decimals = decimalsIn(definition) - element.exponent;
  if (form === 'day' || form === 'numbered' || form === 'duration') {
    readSpecialForm(values, report, element, size, decimals);
  } else {
    report.addValue(element, body.named(code, values.number(size, decimals)));
  }
}

function readSpecialForm(
  values: HexValues,
  report: Report,
  element: Element,
  size: number,
  decimals: number,
): void {
  const { body } = values;
  const { form, code } = element;

  if (form === 'day') {
    const samples = readNumbers(values, SAMPLES_A_DAY, sampleSize(body, element, size), decimals);
    report.addDay(element, body.named(code, samples));
  } else if (form === 'numbered') {
    if (size === 0) throw body.fault('channel', `expected a channel for ${code}, found no bytes`);
    const point = body.named('channel', body.u8());
    report.addNumbered(element, point, body.named(code, values.number(size - 1, decimals)));
  } else {
    // Annex C gives a duration no HEX form. Some stations send the text HH.mm.
    const isText = body.peek(size - 3) === 0x2e;
    const value = isText ? Number(body.latin1(size)) : values.number(size, decimals);
    report.addValue(element, body.named(code, value));
  }
}

/** The definition of a day gives the size of all four samples, or of one, as a series does. */
function sampleSize(body: ByteReader, { code }: Element, size: number): number {
  if (size === 2 || size === 3) return size;
  if (size === 8 || size === 12) return size / SAMPLES_A_DAY;
  const reason = `expected a size of 2 or 8 bytes for ${code}, found ${size}`;
  throw body.fault('definition', reason, body.position - 1);
}

function readNumbers(values: HexValues, count: number, size: number, decimals: number): Value[] {
  return Array.from({ length: count }, () => values.number(size, decimals));
}

function readStatus(values: HexValues, report: Report, size: number): void {
  if (size < 1 || size > 4) {
    throw values.body.fault('status', `expected a status word of 4 bytes, found ${size}`);
  }
  const word = values.unsigned(size);
  if (isExplaining()) values.body.named('status word', hexOf(word, 8));
  report.addStatus(word);
}

/** The groups that fill the rest of the body. */
function readRemainder(body: ByteReader, report: Report, id: number, definition: number): void {
  if (id === Id.manual) {
    readManualEntry(body.named('manual entry', body.rest()), report);
    return;
  }
  const isCamera = report.tables.numbersCameras && definition !== Id.picture;
  const code = id === Id.bulk ? 'DATA' : `PIC${isCamera ? definition : ''}`;
  report.addAttachment(code, body.named(code, body.rest()));
}

/** Table 30: one identifier, then its values to the end of the body. */
function readStepGroup(values: HexValues, report: Report, step: Micros, shape: BodyShape): void {
  const { body } = values;
  const start = body.position;
  const id = values.id();
  const definition = body.u8();
  const element = report.tables.elements.byId(id);
  const { form, code } = element;
  body.named('identifier', code);

  // With a block, stations send the step as 0 or as 5 minutes.
  if (form === 'block') {
    if (!shape.hasSeries) {
      readElement(values, report, element, definition);
      return;
    }
    const count = Math.floor(body.remaining / slotSize(element));
    report.addSeries(element, SLOT, body.named(code, values.slots(element, count)));
    if (body.remaining > 0) body.skip(slotSize(element));
    return;
  }

  // Vendors' series (7979, 7D7D) have private widths. Guessing at them gives plausible rubbish.
  const defined = values.sizeOfNumber(definition);
  const ownStep = stepOf(element, step);
  const isPrivate = form === 'unknown' && definition === id;
  if (!shape.hasSeries || defined === 0 || ownStep === undefined || isPrivate) {
    const found = `${code} with definition ${hexOf(definition, 2)}`;
    throw body.fault('series', `expected a series as in table 30, found ${found}`, start);
  }
  if (step === 0) throw body.fault('step', `expected a block after step 0, found ${code}`, start);

  const size = form === 'day' ? sampleSize(body, element, defined) : defined;
  const decimals = decimalsIn(definition) - element.exponent;
  const run = readNumbers(values, Math.floor(body.remaining / size), size, decimals);
  report.addSeries(element, ownStep, body.named(code, run));
  if (body.remaining > 0) body.skip(size);
}
