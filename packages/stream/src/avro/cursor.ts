/** A record that does not follow its schema. Trying again will not help. */
export class UnreadableRecord extends Error {}

/** Reads Avro's binary encoding, and never trusts a length or a count. */
export class AvroCursor {
  constructor(
    readonly bytes: Buffer,
    public at = 0,
  ) {}

  fail(expected: string): never {
    throw new UnreadableRecord(`expected ${expected} at byte ${this.at}`);
  }

  long(): number {
    const first = this.bytes[this.skip(1)] as number;
    if (first < 0x80) return (first >>> 1) ^ -(first & 1);

    // The sign is taken off first, since the zigzag of a safe integer need not be one.
    let size = (first & 0x7f) >>> 1;
    for (let weight = 64, byte = first; byte >= 0x80; weight *= 128) {
      byte = this.bytes[this.skip(1)] as number;
      size += (byte & 0x7f) * weight;
      if (weight > 2 ** 48 || size > Number.MAX_SAFE_INTEGER) this.fail('a number below 2^53');
    }
    return first & 1 ? -size - 1 : size;
  }

  /** Moves past `count` bytes, and returns where they start. */
  skip(count: number): number {
    const start = this.at;
    if (count < 0 || count > this.bytes.length - start) this.fail(`${count} more bytes`);
    this.at = start + count;
    return start;
  }

  /** The size of the next block of an array or a map. 0 ends it. */
  count(): number {
    const count = this.long();
    if (count < 0) this.long();
    if (Math.abs(count) > this.bytes.length - this.at) this.fail('no more items than bytes');
    return Math.abs(count);
  }

  /** Which branch of a union of null and one other type stands here. */
  isPresent(): boolean {
    const branch = this.long();
    return branch === 0 || branch === 1 ? branch === 1 : this.fail('a branch of the union');
  }

  boolean(): boolean {
    return this.bytes[this.skip(1)] !== 0;
  }

  double(): number {
    return this.bytes.readDoubleLE(this.skip(8));
  }

  buffer(): Buffer {
    const start = this.skip(this.long());
    return this.bytes.subarray(start, this.at);
  }

  string(): string {
    const start = this.skip(this.long());
    return this.bytes.toString('utf8', start, this.at);
  }

  /** Like `string`, but gives back `likely` itself if that is what stands here, which saves a string. */
  stringLike(likely: string): string {
    const { bytes, at } = this;
    if (bytes[at] !== 2 * likely.length || likely.length > 63) return this.string();

    for (let index = 0; index < likely.length; index++) {
      const code = likely.charCodeAt(index);
      if (bytes[at + 1 + index] !== code || code > 0x7f) return this.string();
    }
    this.at = at + 1 + likely.length;
    return likely;
  }

  end(): void {
    if (this.at !== this.bytes.length) this.fail('the end of the record');
  }
}
