import { DAY, type Micros } from '@thalweg/schemas';
import { FormatError, quoted } from '../format-error.ts';
import { realAxisError } from './binary.ts';
import type { Shape, Span } from './points.ts';
import { oneOf, type Request } from './request.ts';
import { formatPointInTime, TICK } from './time.ts';
import { element } from './xml.ts';

/** Clause 4.1: what makes a series this series, each with its value where none is given. */
export const IDENTIFICATION = {
  PARAMETER: '',
  ORT: '',
  SUBORT: '',
  DEFART: 'K',
  AUSSAGE: '',
  XDISTANZ: 'E',
  XFAKTOR: '1',
  HERKUNFT: 'O',
  REIHENART: 'Z',
  VERSION: '0',
  QUELLE: '',
  PARMERKMAL: '',
};

/** What SETATTR can set. Real servers add ZWECK and WRITABLE to those of clause 4.1. */
const FURTHER = {
  X: '0',
  Y: '0',
  GUELTVON: '',
  GUELTBIS: '',
  EINHEIT: '',
  MESSGENAU: '0.0000',
  FTOLERANZ: '0.0000',
  FTOLREL: 'False',
  NWGRENZE: '0.0000',
  KOMMENTAR: '',
  HOEHE: '0',
  YTYP: '',
  XEINHEIT: '',
  PUBLIZIERT: 'False',
  HAUPTREIHE: 'False',
  ZWECK: '',
  WRITABLE: 'True',
  INFO: '',
  LEBENSLAUF: '',
};

/** NETZ is Thalweg's own: the network, which tells apart two stations with one address. */
export const DEFAULT_ATTRIBUTES = { ...IDENTIFICATION, ...FURTHER, NETZ: '' };

export type Attributes = typeof DEFAULT_ATTRIBUTES;
export type AttributeName = keyof Attributes;

const FLAGS = ['FTOLREL', 'PUBLIZIERT', 'HAUPTREIHE', 'WRITABLE'];
const NUMBERS = ['X', 'Y', 'MESSGENAU', 'FTOLERANZ', 'NWGRENZE', 'HOEHE', 'XFAKTOR', 'VERSION'];

/** Tables 2 to 6. */
const CHOICES: Partial<Record<AttributeName, string[]>> = {
  DEFART: ['K', 'I', 'M'],
  AUSSAGE: [
    ...['Mes', 'Sum', 'Mit', 'Max', 'Min', 'DMax', 'DMin', 'Abl', 'Int', 'Dau', 'PDF', 'VF'],
    ...['Lck', 'Ant', 'OS', 'US', 'pSe', 'jSe', 'pVP', 'jVP', 'ERG', 'NER', 'jSN', 'pSN'],
    ...['Kon', 'XSy', 'YSy'],
  ],
  HERKUNFT: ['O', 'T', 'S', 'A', 'M', 'B', 'F', 'P'],
  REIHENART: ['Z', 'R'],
  QUELLE: ['L', 'S', 'H', 'P', 'T'],
};

export function isAttribute(name: string): name is AttributeName {
  return Object.hasOwn(DEFAULT_ATTRIBUTES, name);
}

export function isSettable(name: string): name is keyof typeof FURTHER {
  return Object.hasOwn(FURTHER, name);
}

/** The one spelling of an attribute's value. The empty text gives the default. */
export function attributeValue(name: AttributeName, text: string): string {
  if (text === '') return DEFAULT_ATTRIBUTES[name];
  // The examples of clauses 4.1 and 4.6 have a zero for the letter O.
  if (name === 'HERKUNFT' && text === '0') return 'O';

  const choices = CHOICES[name];
  if (choices) return oneOf(name, text, choices);
  if (FLAGS.includes(name)) return flagOf(name, text) ? 'True' : 'False';
  if (NUMBERS.includes(name) && !Number.isFinite(Number(text))) {
    throw new FormatError('tstp.argument', `expected a number in ${name}, found ${quoted(text)}`);
  }
  return text;
}

export function flagOf(name: string, text: string): boolean {
  if (/^(t|true|ja|1)$/i.test(text)) return true;
  if (/^(f|false|nein|0)$/i.test(text)) return false;
  throw new FormatError(
    'tstp.argument',
    `expected True or False in ${name}, found ${quoted(text)}`,
  );
}

/** Clause 4.6: the attributes that a CREATE gives. */
export function attributesToCreate(request: Request): Attributes {
  const attributes = { ...DEFAULT_ATTRIBUTES };
  for (const name of request.names.filter(isAttribute)) {
    attributes[name] = attributeValue(name, request.given(name) ?? '');
  }
  if (attributes.REIHENART === 'R') throw realAxisError();
  return { ...attributes, PARAMETER: request.required('Parameter'), ORT: request.required('Ort') };
}

/** Equal for two sets of attributes that name one series. Only an interval series has a step. */
export function identityOf(attributes: Attributes): string {
  const { XDISTANZ, XFAKTOR } = attributes.DEFART === 'I' ? attributes : IDENTIFICATION;
  const identifying = { ...attributes, XDISTANZ, XFAKTOR };
  const names = Object.keys(IDENTIFICATION) as AttributeName[];
  return JSON.stringify(names.map((name) => identifying[name]));
}

/** The time step of an interval series, in days (T) or in ticks of 5 seconds (E). */
export function stepAttributes(interval: Micros): Pick<Attributes, 'XDISTANZ' | 'XFAKTOR'> {
  if (interval % DAY === 0) return { XDISTANZ: 'T', XFAKTOR: String(interval / DAY) };
  return { XDISTANZ: 'E', XFAKTOR: String(interval / TICK) };
}

export function shapeOf({ DEFART, AUSSAGE, EINHEIT }: Attributes): Shape {
  if (DEFART === 'M') return 'momentary';
  // Clause 4.3 keeps intensities in continuous series. Only as steps do they add up to the rain.
  if (EINHEIT === 'mm/h') return 'interval';
  if (DEFART === 'K') return 'continuous';
  return AUSSAGE === 'Sum' ? 'amount' : 'interval';
}

/** A series as QUERY lists it. */
export interface Listing {
  zrid: string;
  attributes: Attributes;
  focus: Span | undefined;
  textFocus: Span | undefined;
  maxQuality: number;
}

/** Clause 6.1. Every series has the same elements, in one order: clients make a table of them. */
export function writeListing({ zrid, attributes, focus, textFocus, maxQuality }: Listing): string {
  const { INFO: _info, LEBENSLAUF: _vita, ...listed } = attributes;
  const all = {
    ZRID: zrid,
    'MAXFOCUS-Start': focusTime(focus?.from),
    'MAXFOCUS-End': focusTime(focus?.to),
    MAXQUAL: String(maxQuality),
    ...listed,
    'MAXTEXTFOCUS-Start': focusTime(textFocus?.from),
    'MAXTEXTFOCUS-End': focusTime(textFocus?.to),
  };
  const lines = Object.entries(all).map(([name, value]) => `    ${element(name, value)}\n`);
  return `  <TSATTR>\n${lines.join('')}  </TSATTR>\n`;
}

export function focusTime(time: Micros | undefined): string {
  return time === undefined ? '0000-00-00T00:00:00Z' : formatPointInTime(time);
}
