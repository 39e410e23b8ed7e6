// Tuned: see `npm run bench -- decode`, and the test against avsc.

const SLAB_BYTES = 256 * 1024;
const TWO_TO_THE_27 = 2 ** 27;

/** Writes Avro's binary encoding. Records share a slab of memory, which is never written twice. */
export class SlabWriter {
  private bytes = Buffer.allocUnsafeSlow(SLAB_BYTES);
  private view = new DataView(this.bytes.buffer);
  private start = 0;
  private at = 0;

  /** Drops what a failed record left behind. */
  begin(): void {
    this.at = this.start;
  }

  finish(): Buffer {
    const record = Buffer.from(this.view.buffer, this.start, this.at - this.start);
    this.start = this.at;
    return record;
  }

  byte(value: number): void {
    this.reserve(1);
    this.bytes[this.at++] = value;
  }

  long(value: number): void {
    this.reserve(8);
    const { bytes } = this;
    let { at } = this;

    // Zigzag in two halves of 28 bits, so that all the arithmetic is on small integers.
    const size = value < 0 ? -value - 1 : value;
    if (!Number.isSafeInteger(size)) throw new RangeError(`expected a whole number: ${value}`);
    const high = (size / TWO_TO_THE_27) | 0;
    let rest = ((size - high * TWO_TO_THE_27) << 1) | (value < 0 ? 1 : 0);

    if (high > 0) {
      for (let group = 0; group < 4; group++, rest >>>= 7) bytes[at++] = rest | 0x80;
      rest = high;
    }
    for (; rest > 0x7f; rest >>>= 7) bytes[at++] = rest | 0x80;
    bytes[at++] = rest;
    this.at = at;
  }

  string(text: string): void {
    const { length } = text;
    if (length < 64) {
      this.reserve(1 + length);
      const { bytes, at } = this;
      let seen = 0;
      for (let index = 0; index < length; index++) {
        const code = text.charCodeAt(index);
        bytes[at + 1 + index] = code;
        seen |= code;
      }
      if (seen < 0x80) {
        bytes[at] = length << 1;
        this.at = at + 1 + length;
        return;
      }
    }
    this.buffer(Buffer.from(text));
  }

  strings(texts: readonly string[]): void {
    if (texts.length > 0) this.long(texts.length);
    for (const text of texts) this.string(text);
    this.byte(0);
  }

  /** An array of the union of null and double. */
  nullableDoubles(values: readonly (number | null)[]): void {
    if (values.length > 0) this.long(values.length);
    this.reserve(9 * values.length + 1);
    const { bytes, view } = this;
    let { at } = this;

    for (let index = 0; index < values.length; index++) {
      const value = values[index] as number | null;
      if (value === null) {
        bytes[at++] = 0;
      } else {
        bytes[at] = 2;
        view.setFloat64(at + 1, value, true);
        at += 9;
      }
    }
    bytes[at++] = 0;
    this.at = at;
  }

  buffer(value: Uint8Array): void {
    this.long(value.length);
    this.encoded(value);
  }

  /** Bytes that are in Avro's encoding already. */
  encoded(value: Uint8Array): void {
    this.reserve(value.length);
    this.bytes.set(value, this.at);
    this.at += value.length;
  }

  private reserve(count: number): void {
    if (this.at + count > this.bytes.length) this.moveToNewSlab(count);
  }

  private moveToNewSlab(count: number): void {
    const begun = this.bytes.subarray(this.start, this.at);
    this.bytes = Buffer.allocUnsafeSlow(Math.max(SLAB_BYTES, 2 * begun.length + count));
    this.view = new DataView(this.bytes.buffer);
    this.start = 0;
    this.at = begun.copy(this.bytes);
  }
}
