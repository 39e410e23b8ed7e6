import {
  currentSchema,
  type Records,
  SCHEMA_VERSIONS,
  type SchemaName,
  type SchemaVersion,
} from '@thalweg/schemas';
import avro, { type Type } from 'avsc';
import { type Check, checkOf } from './check.ts';
import { AvroCursor, UnreadableRecord } from './cursor.ts';
import { type Phrase, SlabWriter } from './slab.ts';
import { readHydroEvent, readMeterEvent, readRawMessage } from './tuned-readers.ts';
import { writeHydroEvent, writeMeterEvent, writeRawMessage } from './tuned-writers.ts';

/** Confluent's wire format: a zero, the schema id in four bytes, then the Avro. */
export const HEADER_BYTES = 5;

export function schemaIdOf(value: Buffer): number | undefined {
  return value.length >= HEADER_BYTES && value[0] === 0 ? value.readUInt32BE(1) : undefined;
}

export function typeOf(schemaText: string): Type {
  return avro.Type.forSchema(JSON.parse(schemaText));
}

/** The same for two schemas exactly when they encode alike. */
export function canonicalForm(schemaText: string): string {
  return JSON.stringify(typeOf(schemaText).schema());
}

interface Tuned<Value> {
  write?(out: SlabWriter, value: Value): void;
  read?(cursor: AvroCursor): Value;
}

const TUNED: { [Name in SchemaName]?: Tuned<Records[Name]> } = {
  RawMessage: { write: writeRawMessage, read: readRawMessage },
  HydroEvent: { write: writeHydroEvent, read: readHydroEvent },
  MeterEvent: { write: writeMeterEvent, read: readMeterEvent },
};

/** Turns one kind of record into wire format and back. It reads every released version. */
export class Codec<Value> {
  readonly version: SchemaVersion;
  /** What stands before the Avro in each value. */
  readonly header = Buffer.alloc(HEADER_BYTES);
  private readonly type: Type;
  private readonly check: Check;
  private readonly opening: Phrase;
  private readonly out = new SlabWriter();
  private readonly older = new Map<number, (value: Buffer) => Value>();

  constructor(
    name: SchemaName,
    private readonly tuned: Tuned<Value> = {},
  ) {
    this.version = currentSchema(name);
    this.type = typeOf(this.version.text);
    this.check = checkOf(this.type);

    this.header.writeUInt32BE(this.version.id, 1);
    this.out.encoded(this.header);
    this.opening = this.out.phraseFrom(0);

    for (const { id, text } of SCHEMA_VERSIONS.filter((other) => other.name === name)) {
      if (id !== this.version.id) this.older.set(id, this.readerOf(typeOf(text)));
    }
  }

  encode(value: Value): Buffer {
    const { out, tuned } = this;
    out.begin();
    out.phrase(this.opening);
    if (tuned.write) tuned.write(out, value);
    else out.encoded(this.type.toBuffer(value));
    return out.finish();
  }

  /** Throws `UnreadableRecord`. */
  decode(value: Buffer): Value {
    const id = schemaIdOf(value);
    if (id !== this.version.id) return this.readerFor(id)(value);
    if (!this.tuned.read) return this.type.fromBuffer(this.bodyOf(value));

    const cursor = new AvroCursor(value, HEADER_BYTES);
    const decoded = this.tuned.read(cursor);
    cursor.end();
    return decoded;
  }

  /** The value's Avro in the current version, checked but not decoded. Throws `UnreadableRecord`. */
  bodyOf(value: Buffer): Buffer {
    const isCurrent = schemaIdOf(value) === this.version.id;
    return checkedBody(isCurrent ? value : this.encode(this.decode(value)), this.check);
  }

  /** Decodes what `bodyOf` gave. */
  decodeBody(body: Buffer): Value {
    return this.type.fromBuffer(body);
  }

  /** Reads what was written with another schema. Throws if the two are not compatible. */
  readerOf(writer: Type): (value: Buffer) => Value {
    const check = checkOf(writer);
    const resolver = this.type.createResolver(writer);
    return (value) => this.type.fromBuffer(checkedBody(value, check), resolver);
  }

  private readerFor(id: number | undefined): (value: Buffer) => Value {
    const reader = id === undefined ? undefined : this.older.get(id);
    if (reader) return reader;

    const found = id === undefined ? "no header of Confluent's wire format" : `schema ${id}`;
    throw new UnreadableRecord(`expected a ${this.version.name}, found ${found}`);
  }
}

function checkedBody(value: Buffer, check: Check): Buffer {
  const cursor = new AvroCursor(value, HEADER_BYTES);
  check(cursor);
  cursor.end();
  return value.subarray(HEADER_BYTES);
}

const codecs = new Map<SchemaName, unknown>();

export function codecOf<Name extends SchemaName>(name: Name): Codec<Records[Name]> {
  if (!codecs.has(name)) codecs.set(name, new Codec<Records[Name]>(name, TUNED[name]));
  return codecs.get(name) as Codec<Records[Name]>;
}
