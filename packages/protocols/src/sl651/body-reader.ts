import type { Micros } from '@thalweg/schemas';
import { fromHex, hexOf } from '../bytes/hex.ts';
import type { ByteReader } from '../bytes/reader.ts';
import type { TimeZone } from '../time-zone.ts';
import { readAsciiGroups, readAsciiStation } from './ascii-body.ts';
import { ANNEX_C, type Element } from './elements.ts';
import type { Encoding } from './frame.ts';
import { type BodyShape, readHexGroups } from './hex-body.ts';
import { readId, readNumber, readStep, readTime, sizeIn } from './hex-values.ts';
import { type Parameter, RELAY_RANGES_ID } from './parameters.ts';
import type { Report } from './report.ts';
import { parseClock, parseNumber, parseStep, Words } from './words.ts';

/** The parts of a body, whichever its encoding. */
export interface BodyReader {
  readonly hasMore: boolean;
  serial(): number;
  sendTime(): Micros;
  /** All that remains, as the groups of a report. */
  groups(report: Report, shape: BodyShape): void;

  /** The station group that opens a reply. */
  station(): string;
  /** An identifier of annex D, with its value. One that the table lacks is named by its hex. */
  parameter(table: readonly Parameter[]): [name: string, value: unknown];
  /** All that remains, as binary data. */
  bytes(): Buffer;
  /** Table 57: a count, then that many characters. */
  countedText(): Buffer;

  /** The parts of a query: identifiers without values, and table 44's hour and step. */
  parameterId(): number;
  element(): Element;
  hour(): Micros;
  step(): Micros;
}

export function bodyReader(encoding: Encoding, body: ByteReader, zone: TimeZone): BodyReader {
  return encoding === 'hex' ? new HexReader(body, zone) : new AsciiReader(body, zone);
}

class HexReader implements BodyReader {
  constructor(
    private readonly body: ByteReader,
    private readonly zone: TimeZone,
  ) {}

  get hasMore(): boolean {
    return this.body.remaining > 0;
  }

  serial(): number {
    return this.body.u16();
  }

  sendTime(): Micros {
    return readTime(this.body, 6, this.zone);
  }

  groups(report: Report, shape: BodyShape): void {
    readHexGroups(this.body, report, shape);
  }

  station(): string {
    if (this.body.peek() !== 0xf1)
      throw this.body.fault('station', 'expected the station group F1');
    this.body.skip(2);
    return this.body.hex(5);
  }

  parameter(table: readonly Parameter[]): [string, unknown] {
    const id = readId(this.body);
    const definition = this.body.u8();
    const parameter = table.find((entry) => entry.id === id);

    if (!parameter) return [hexOf(id, 2), this.body.hex(sizeIn(definition))];
    if ('digits' in parameter) return [parameter.name, readNumber(this.body, definition)];

    const size = id === RELAY_RANGES_ID ? definition : sizeIn(definition);
    return [parameter.name, parameter.form.read(this.body.take(size))];
  }

  bytes(): Buffer {
    return this.body.rest();
  }

  countedText(): Buffer {
    return this.body.take(this.body.u8());
  }

  parameterId(): number {
    const id = readId(this.body);
    this.body.skip(1);
    return id;
  }

  element(): Element {
    return ANNEX_C.byId(this.parameterId());
  }

  hour(): Micros {
    return readTime(this.body, 4, this.zone);
  }

  step(): Micros {
    this.body.skip(2);
    return readStep(this.body);
  }
}

class AsciiReader implements BodyReader {
  private readonly words: Words;

  constructor(
    private readonly body: ByteReader,
    private readonly zone: TimeZone,
  ) {
    this.words = new Words(body);
  }

  get hasMore(): boolean {
    return this.words.hasNext;
  }

  serial(): number {
    return this.hexNumber(4, 'serial');
  }

  sendTime(): Micros {
    return this.clock(this.body.latin1(12));
  }

  groups(report: Report, shape: BodyShape): void {
    readAsciiGroups(this.words, report, shape);
  }

  station(): string {
    this.words.expect(/^ST$/, 'station', 'the station group ST');
    return readAsciiStation(this.words);
  }

  parameter(table: readonly Parameter[]): [string, unknown] {
    const id = this.parameterId();
    const parameter = table.find((entry) => entry.id === id);
    const word = this.words.next('a value');

    if (!parameter) return [hexOf(id, 2), word];
    if ('digits' in parameter) return [parameter.name, parseNumber(word)];

    const bytes = parameter.form.isText ? Buffer.from(word, 'latin1') : fromHex(word);
    if (!bytes) throw this.words.fault('parameter', `hex digits for ${parameter.name}`);
    return [parameter.name, parameter.form.read(bytes)];
  }

  bytes(): Buffer {
    const start = this.body.position;
    const bytes = fromHex(this.body.rest().toString('latin1').replace(/ /g, ''));
    if (!bytes) throw this.body.fault('bytes', 'expected hex digits, found other text', start);
    return bytes;
  }

  countedText(): Buffer {
    const count = this.hasMore ? this.hexNumber(2, 'count') : 0;
    if (this.body.peek() === 0x20) this.body.skip(1);
    return this.body.take(count);
  }

  parameterId(): number {
    return Number.parseInt(
      this.words.expect(/^(FF)?[0-9a-f]{2}$/i, 'identifier', 'an identifier'),
      16,
    );
  }

  element(): Element {
    return ANNEX_C.byCode(this.words.next('an identifier'));
  }

  hour(): Micros {
    return this.clock(this.words.next('an hour'));
  }

  step(): Micros {
    const step = parseStep(this.words.next('a time step'));
    if (step === undefined) throw this.words.fault('step', 'a time step');
    return step;
  }

  private hexNumber(digits: number, name: string): number {
    const start = this.body.position;
    const bytes = fromHex(this.body.latin1(digits));
    if (!bytes) throw this.body.fault(name, `expected a ${name} of ${digits} hex digits`, start);
    return bytes.readUIntBE(0, bytes.length);
  }

  private clock(digits: string): Micros {
    const time = parseClock(digits, this.zone);
    if (!Number.isNaN(time)) return time;
    throw this.body.fault('time', 'expected a date and time', this.body.position - digits.length);
  }
}
