import { DAY, formatTime, HOUR, MILLISECOND, MINUTE, type Micros } from '@thalweg/schemas';
import type { ByteReader } from '../bytes/reader.ts';
import { isExplaining } from '../explain.ts';
import type { Fault } from '../fault.ts';
import { type TimeZone, wallClock } from '../time-zone.ts';
import type { Value } from './report.ts';

const isSpace = (byte: number): boolean => byte === 0x20 || (byte >= 0x09 && byte <= 0x0d);
const STEP_UNITS: Record<string, Micros> = { D: DAY, H: HOUR, N: MINUTE };

/** 6.6.2.1: a body in ASCII is words, each followed by a space. */
export class Words {
  private start = 0;

  constructor(readonly body: ByteReader) {}

  get hasNext(): boolean {
    this.skipSpaces();
    return this.body.remaining > 0;
  }

  next(expected: string): string {
    if (!this.hasNext) throw this.body.fault('short', `expected ${expected}, found the end`);

    let size = 1;
    while (size < this.body.remaining && !isSpace(this.body.peek(size))) size++;
    this.start = this.body.position;
    return this.body.latin1(size);
  }

  /** The next word, or nothing at the end. It stays to be read. */
  peek(): string {
    if (!this.hasNext) return '';
    const word = this.next('a word');
    this.body.position = this.start;
    return word;
  }

  /** The next word, which must match. */
  expect(pattern: RegExp, cause: string, expected: string): string {
    const word = this.next(expected);
    if (!pattern.test(word)) throw this.fault(cause, expected);
    return word;
  }

  /** For the frame inspector: names the words since the last named field, with their spaces. */
  named<Named>(name: string, value: Named): Named {
    if (isExplaining()) {
      this.skipSpaces();
      this.body.named(name, value);
    }
    return value;
  }

  namedTime(name: string, time: Micros): Micros {
    if (isExplaining()) this.named(name, formatTime(time));
    return time;
  }

  /** All that follows the space after the last word, untouched (6.4.1). */
  rest(): Buffer {
    if (this.body.remaining > 0) this.body.skip(1);
    return this.body.rest();
  }

  /** A fault about the last word. It is not quoted: it could be a password. */
  fault(cause: string, expected: string): Fault {
    return this.body.fault(cause, `expected ${expected}, found another word`, this.start);
  }

  private skipSpaces(): void {
    while (isSpace(this.body.peek())) this.body.skip(1);
  }
}

/** YYMMDDhh, and optionally minutes, seconds and milliseconds. NaN if there is no such time. */
export function parseClock(digits: string, zone: TimeZone): Micros {
  if (!/^((\d\d){4,6}|\d{12}0?\d{3})$/.test(digits)) return Number.NaN;

  const part = (index: number): number => Number(digits.slice(index * 2, index * 2 + 2));
  const time = wallClock(part(0), part(1), part(2), part(3), part(4), part(5));
  return Number.isNaN(time) ? time : zone.toUtc(time) + Number(digits.slice(12)) * MILLISECOND;
}

/** Table C.2: DRD, DRH or DRN and two digits. Undefined for any other word. */
export function parseStep(word: string): Micros | undefined {
  // Table 16 of the soil-moisture profile prints DRH06 so.
  if (word === 'DR06') return 6 * HOUR;

  const [, unit = '', count] = /^DR([DHN])(\d\d)$/.exec(word) ?? [];
  const length = STEP_UNITS[unit];
  return length && length * Number(count);
}

/** M is missing (6.6.4.4). Stations also carry over the fills of HEX/BCD. */
export function parseNumber(word: string, exponent = 0): Value {
  if (/^(M|F{2,}|A{2,})$/.test(word)) return null;
  return /^[+-]?(\d{1,30}\.?\d*|\.\d+)$/.test(word)
    ? Number(`${word}e${exponent}`) + 0
    : Number.NaN;
}
