import { FormatError, quoted } from '../format-error.ts';
import { readLines, readTextLines } from './ascii.ts';
import { PAIR_BYTES, readPairs, readTexts, realAxisError } from './binary.ts';
import { isGap, type Point, type TextPoint } from './points.ts';
import { PRECIPITATION_FORMS, type PrecipitationForm } from './precipitation.ts';
import { oneOf } from './request.ts';
import { formatPointInTime, STORABLE } from './time.ts';
import { childOf, parseDocument } from './xml.ts';

/** A TSD element. An attribute that it lacks is empty. */
export type Data = { defArt: string; unit: string } & (
  | { list: 'numbers'; points: Point[]; form: PrecipitationForm | undefined }
  | { list: 'texts'; points: TextPoint[] }
);

/** Reads the body of a PUT (clause 4.3), whole or not at all. */
export function readData(body: Buffer): Data {
  const root = parseDocument(body);
  const definition = childOf(root, 'DEF')?.attributes;
  const text = childOf(root, 'DATA')?.text;
  if (root.name !== 'TSD' || !definition || text === undefined || root.children.length !== 2) {
    throw new FormatError('tstp.xml', 'expected a TSD element with one DEF and one DATA');
  }
  if (definition.REIHENART?.toUpperCase() === 'R') throw realAxisError();

  const count = countOf('ANZ', definition.ANZ);
  const length = countOf('LEN', definition.LEN ?? '0');
  // Clause 4.3 spells DEFART as DEPART, and SUML0 with the letter O.
  const defArt = (definition.DEFART ?? definition.DEPART ?? '').toUpperCase();
  const form = definition.MESAUS?.replace(/^SUMLO$/i, 'SUML0');
  const common = { defArt, unit: definition.EINHEIT ?? '' };

  if (/^(ja|yes|true)$/i.test(definition.TEXT ?? '')) {
    const texts = length > 0 ? readTexts(fromBase64(text, length)) : readTextLines(text);
    return { ...common, list: 'texts', points: checked(texts, count) };
  }

  if (length > 0 && length !== count * PAIR_BYTES) {
    const reason = `expected LEN ${count * PAIR_BYTES} for ANZ ${count}, found ${length}`;
    throw new FormatError('tstp.count', reason);
  }
  const points = length > 0 ? readPairs(fromBase64(text, length)) : readLines(text);
  checkValues(points);
  return {
    ...common,
    list: 'numbers',
    points: checked(points, count),
    form: form ? oneOf('MESAUS', form, PRECIPITATION_FORMS) : undefined,
  };
}

function countOf(name: string, text = ''): number {
  // R writes a round number as 1e+05.
  if (/^\d[\d.e+]*$/.test(text) && Number.isSafeInteger(Number(text))) return Number(text);
  throw new FormatError('tstp.count', `expected a count in ${name}, found ${quoted(text)}`);
}

/** The R client tstpr pads its Base64 with the letters NA, or drops its last two characters. */
function fromBase64(text: string, length: number): Buffer {
  const characters = text.replace(/\s+/g, '');
  const needed = Math.ceil((length * 4) / 3);
  const data = characters.slice(0, needed);

  const stray = /[^A-Za-z0-9+/=]/.exec(data);
  if (stray) throw new FormatError('tstp.base64', `expected Base64, found ${quoted(stray[0])}`);

  const bytes = Buffer.from(data, 'base64');
  if (bytes.length < length) {
    throw new FormatError('tstp.short', `expected ${length} bytes of data, found ${bytes.length}`);
  }
  if (!/^={0,2}(NA){0,4}$/.test(characters.slice(needed))) {
    throw new FormatError('tstp.count', `the data goes on after the ${length} bytes of LEN`);
  }
  return bytes;
}

function checked<Item extends { time: number }>(points: Item[], count: number): Item[] {
  if (points.length !== count) {
    const code = points.length < count ? 'tstp.short' : 'tstp.count';
    throw new FormatError(code, `expected ${count} pairs, found ${points.length}`);
  }

  let previous = Number.NEGATIVE_INFINITY;
  for (const [index, { time }] of points.entries()) {
    if (time < STORABLE.from || time > STORABLE.to) {
      throw new FormatError('tstp.time', `pair ${index + 1} lies outside the years 1700 to 2199`);
    }
    if (time <= previous) {
      const found = `${formatPointInTime(time)} after ${formatPointInTime(previous)}`;
      throw new FormatError('tstp.order', `expected ascending times, found ${found}`);
    }
    previous = time;
  }
  return points;
}

function checkValues(points: Point[]): void {
  const index = points.findIndex(({ value }) => !isGap(value) && !isFloat(value));
  if (index >= 0) {
    throw new FormatError('tstp.value', `the value of pair ${index + 1} fits no 32-bit float`);
  }
}

function isFloat(value: number): boolean {
  return Number.isFinite(Math.fround(value));
}
