import type { Micros } from '@thalweg/schemas';
import { fromHex, hexOf } from '../bytes/hex.ts';
import type { ByteReader } from '../bytes/reader.ts';
import { SECRET } from '../explain.ts';
import type { TimeZone } from '../time-zone.ts';
import { readAsciiClass, readAsciiGroups, readAsciiStation, readAsciiTime } from './ascii-body.ts';
import { type Element, Id } from './elements.ts';
import type { Encoding } from './frame.ts';
import { type BodyShape, readHexClass, readHexGroups } from './hex-body.ts';
import { decimalsIn, HexValues, sizeIn } from './hex-values.ts';
import { type Parameter, RELAY_RANGES_ID } from './parameters.ts';
import type { Report } from './report.ts';
import type { Tables } from './tables.ts';
import { parseClock, parseNumber, parseStep, Words } from './words.ts';

/** A parameter as a body gives it. One that the table lacks is named by its hex. */
export interface Setting {
  name: string;
  value: unknown;
  parameter: Parameter | undefined;
}

/** The parts of a body, whichever its encoding. */
export interface BodyReader {
  readonly body: ByteReader;
  readonly hasMore: boolean;
  serial(): number;
  sendTime(): Micros;
  /** All that remains, as the groups of a report. */
  groups(report: Report, shape: BodyShape): void;

  /** The groups that open a reply, each of which must come next. */
  station(): string;
  stationClass(): number;
  observationTime(): Micros;
  /** An identifier of annex D, with its value. */
  parameter(table: readonly Parameter[]): Setting;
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

export function bodyReader(
  encoding: Encoding,
  body: ByteReader,
  zone: TimeZone,
  tables: Tables,
): BodyReader {
  return encoding === 'hex'
    ? new HexReader(body, zone, tables)
    : new AsciiReader(body, zone, tables);
}

/** A parameter that no table has can be anything, so the inspector takes it for a secret too. */
function shown({ parameter, value }: Setting): unknown {
  return !parameter || parameter.mask ? SECRET : value;
}

class HexReader implements BodyReader {
  private readonly values: HexValues;

  constructor(
    readonly body: ByteReader,
    zone: TimeZone,
    private readonly tables: Tables,
  ) {
    this.values = new HexValues(body, zone, tables);
  }

  get hasMore(): boolean {
    return this.body.remaining > 0;
  }

  serial(): number {
    return this.body.named('serial', this.values.u16());
  }

  sendTime(): Micros {
    return this.body.namedTime('send time', this.values.time(6));
  }

  groups(report: Report, shape: BodyShape): void {
    readHexGroups(this.values, report, shape);
  }

  station(): string {
    this.open(Id.station, 'station');
    return this.body.named('station', this.values.address());
  }

  stationClass(): number {
    return readHexClass(this.body);
  }

  observationTime(): Micros {
    this.open(Id.time, 'time');
    return this.body.namedTime('observation time', this.values.time(this.tables.spelling.timeSize));
  }

  parameter(table: readonly Parameter[]): Setting {
    const id = this.values.id();
    const definition = this.body.u8();
    const parameter = table.find((entry) => entry.id === id);
    const name = this.body.named('identifier', parameter?.name ?? hexOf(id, 2));

    const setting = { name, parameter, value: this.valueOf(parameter, definition) };
    this.body.named(name, shown(setting));
    return setting;
  }

  bytes(): Buffer {
    return this.body.rest();
  }

  countedText(): Buffer {
    return this.body.take(this.body.u8());
  }

  parameterId(): number {
    const id = this.values.id();
    this.body.skip(1);
    return id;
  }

  element(): Element {
    return this.tables.elements.byId(this.parameterId());
  }

  hour(): Micros {
    return this.values.time(4);
  }

  step(): Micros {
    this.body.skip(2);
    return this.values.timeStep();
  }

  private open(id: number, group: string): void {
    if (this.body.peek() !== id) {
      throw this.body.fault(group, `expected the ${group} group ${hexOf(id, 2)}`);
    }
    this.body.skip(2);
  }

  private valueOf(parameter: Parameter | undefined, definition: number): unknown {
    if (!parameter) return this.body.hex(sizeIn(definition));
    if ('digits' in parameter) {
      return this.values.number(this.values.sizeOfNumber(definition), decimalsIn(definition));
    }

    const start = this.body.position;
    const size = parameter.id === RELAY_RANGES_ID ? definition : sizeIn(definition);
    const value = parameter.form.read(this.body.take(size));
    if (value !== undefined) return value;
    throw this.body.fault('parameter', `expected ${parameter.name}, found other bytes`, start);
  }
}

class AsciiReader implements BodyReader {
  private readonly words: Words;

  constructor(
    readonly body: ByteReader,
    private readonly zone: TimeZone,
    private readonly tables: Tables,
  ) {
    this.words = new Words(body);
  }

  get hasMore(): boolean {
    return this.words.hasNext;
  }

  serial(): number {
    return this.body.named('serial', this.hexNumber(4, 'serial'));
  }

  sendTime(): Micros {
    return this.words.namedTime('send time', this.clock(this.body.latin1(12)));
  }

  groups(report: Report, shape: BodyShape): void {
    readAsciiGroups(this.words, report, shape);
  }

  station(): string {
    this.words.expect(/^ST$/, 'station', 'the station group ST');
    return readAsciiStation(this.words);
  }

  stationClass(): number {
    return readAsciiClass(this.words);
  }

  observationTime(): Micros {
    this.words.expect(/^TT$/, 'time', 'the time group TT');
    return readAsciiTime(this.words, this.zone, this.tables.spelling);
  }

  parameter(table: readonly Parameter[]): Setting {
    const id = this.parameterId();
    const parameter = table.find((entry) => entry.id === id);
    const name = this.words.named('identifier', parameter?.name ?? hexOf(id, 2));

    const setting = { name, parameter, value: this.valueOf(parameter, this.words.next('a value')) };
    this.words.named(name, shown(setting));
    return setting;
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
    const text = this.body.take(count);
    if (this.body.peek() === 0x20) this.body.skip(1);
    return text;
  }

  parameterId(): number {
    const word = this.words.expect(/^(FF)?[0-9a-f]{2}$/i, 'identifier', 'an identifier');
    return Number.parseInt(word, 16);
  }

  element(): Element {
    return this.tables.elements.byCode(this.words.next('an identifier'));
  }

  hour(): Micros {
    return this.clock(this.words.next('an hour'));
  }

  step(): Micros {
    const step = parseStep(this.words.next('a time step'));
    if (step === undefined) throw this.words.fault('step', 'a time step');
    return step;
  }

  private valueOf(parameter: Parameter | undefined, word: string): unknown {
    if (!parameter) return word;
    if ('digits' in parameter) return parseNumber(word);

    const bytes = parameter.form.isText ? Buffer.from(word, 'latin1') : fromHex(word);
    const value = bytes && parameter.form.read(bytes);
    if (value === undefined)
      throw this.words.fault('parameter', `hex digits for ${parameter.name}`);
    return value;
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
