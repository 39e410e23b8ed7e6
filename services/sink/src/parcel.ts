import type { Container, StoredRecord } from '@thalweg/stream';

/** A record that has been checked, and its value without the header of the wire format. */
export interface Checked {
  record: StoredRecord;
  body: Buffer;
}

/**
 * Records of one partition that need nothing but their table, as one block of an Avro container.
 * They wait for up to a second. As objects of their own they would all survive into the old heap,
 * and collecting them there would be half of the sink's work.
 */
export class Parcel {
  readonly topic: string;
  readonly block: Buffer;
  private readonly partition: number;
  private readonly offsets: number[];
  private readonly keys: Buffer;
  private readonly keySizes: number[];
  private readonly bodySizes: number[];

  /** There is at least one record. `header` makes a body a value again. */
  constructor(
    checked: readonly Checked[],
    private readonly container: Container,
    private readonly header: Buffer,
  ) {
    const keys = checked.map(({ record }) => record.key);
    const bodies = checked.map(({ body }) => body);
    const { topic, partition } = (checked[0] as Checked).record;

    this.topic = topic;
    this.partition = partition;
    this.offsets = checked.map(({ record }) => record.offset);
    this.keys = Buffer.concat(keys);
    this.keySizes = keys.map(({ length }) => length);
    this.block = container.block(bodies);
    this.bodySizes = bodies.map(({ length }) => length);
  }

  get count(): number {
    return this.offsets.length;
  }

  /** All the bodies, end to end. */
  get bodies(): Buffer {
    return this.container.contentOf(this.block);
  }

  unpack(): StoredRecord[] {
    const { topic, partition } = this;
    const keys = cut(this.keys, this.keySizes);

    return cut(this.bodies, this.bodySizes).map((body, index) => ({
      topic,
      partition,
      offset: this.offsets[index] as number,
      key: keys[index] as Buffer,
      value: Buffer.concat([this.header, body]),
    }));
  }
}

function cut(bytes: Buffer, sizes: readonly number[]): Buffer[] {
  let end = 0;
  return sizes.map((size) => {
    end += size;
    return bytes.subarray(end - size, end);
  });
}
