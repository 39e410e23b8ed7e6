import { randomBytes } from 'node:crypto';
import { AvroCursor } from './cursor.ts';
import { SlabWriter } from './slab.ts';

/** Avro's object container file, made from records that are encoded already. */
export class Container {
  readonly header: Buffer;
  private readonly sync = randomBytes(16);
  private readonly out = new SlabWriter();

  constructor(schemaText: string) {
    const { out } = this;
    out.encoded(Buffer.from('Obj\x01'));
    out.long(2);
    for (const text of ['avro.schema', schemaText, 'avro.codec', 'null']) out.string(text);
    out.long(0);
    out.encoded(this.sync);
    this.header = out.finish();
  }

  block(bodies: readonly Buffer[]): Buffer {
    this.out.long(bodies.length);
    this.out.long(bodies.reduce((size, body) => size + body.length, 0));
    return Buffer.concat([this.out.finish(), ...bodies, this.sync]);
  }

  /** The bodies of a block, end to end. */
  contentOf(block: Buffer): Buffer {
    const cursor = new AvroCursor(block);
    cursor.long();
    return cursor.buffer();
  }

  file(bodies: readonly Buffer[]): Buffer {
    return Buffer.concat([this.header, this.block(bodies)]);
  }
}
