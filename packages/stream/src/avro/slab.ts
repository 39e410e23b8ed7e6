// Tuned: see `npm run bench -- decode`, and the test against avsc.

const SLAB_BYTES = 256 * 1024;

/** Some bytes in Avro's encoding, padded so that they can be copied four at a time. */
export interface Phrase {
  size: number;
  words: Int32Array;
}

/** Spreads 28 bits over four bytes, seven to each. */
function inSevens(bits: number): number {
  return (
    (bits & 0x7f) | ((bits << 1) & 0x7f00) | ((bits << 2) & 0x7f0000) | ((bits << 3) & 0x7f000000)
  );
}

/** Writes at most eight bytes, and returns where they end. */
function putLong(view: DataView, at: number, value: number): number {
  if (value !== 0) return putNonZero(view, at, value);
  view.setUint8(at, 0);
  return at + 1;
}

function putNonZero(view: DataView, start: number, value: number): number {
  // Zigzag in two halves of 28 bits, so that all the arithmetic is on small integers.
  const size = value < 0 ? -value - 1 : value;
  if (!Number.isSafeInteger(size)) throw new RangeError(`expected a whole number: ${value}`);
  const high = (size * 2 ** -27) | 0;
  let rest = ((size - high * 2 ** 27) << 1) | (value < 0 ? 1 : 0);

  let at = start;
  if (high > 0) {
    view.setInt32(at, inSevens(rest) | 0x80808080, true);
    at += 4;
    rest = high;
  }
  // Every byte but the last has its top bit set.
  const leading = rest < 2 ** 7 ? 0 : rest < 2 ** 14 ? 1 : rest < 2 ** 21 ? 2 : 3;
  view.setInt32(at, inSevens(rest) | (0x808080 >> (24 - 8 * leading)), true);
  return at + leading + 1;
}

/** Writes Avro's binary encoding. Records share a slab of memory, which is never written twice. */
export class SlabWriter {
  private bytes = Buffer.allocUnsafeSlow(SLAB_BYTES);
  private view = new DataView(this.bytes.buffer);
  private capacity = SLAB_BYTES;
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

  /** The bytes of this record so far. */
  get size(): number {
    return this.at - this.start;
  }

  /** What this record holds from `from` on, to be written again. */
  phraseFrom(from: number): Phrase {
    const size = this.size - from;
    const words = new Int32Array(Math.ceil(size / 4));
    this.reserve(4);
    for (let index = 0; index < words.length; index++) {
      words[index] = this.view.getInt32(this.start + from + 4 * index, true);
    }
    return { size, words };
  }

  phrase({ size, words }: Phrase): void {
    this.reserve(size + 4);
    const { view, at } = this;
    for (let index = 0; index < words.length; index++) {
      view.setInt32(at + 4 * index, words[index] as number, true);
    }
    this.at = at + size;
  }

  /** Writes again what this record has from `from` to `to`, four bytes at a time. */
  repeat(from: number, to: number): void {
    const size = to - from;
    this.reserve(size + 4);
    const { view, at } = this;
    const source = this.start + from;
    for (let done = 0; done < size; done += 4) {
      view.setInt32(at + done, view.getInt32(source + done, true), true);
    }
    this.at = at + size;
  }

  byte(value: number): void {
    this.reserve(1);
    this.bytes[this.at++] = value;
  }

  long(value: number): void {
    this.reserve(8);
    this.at = putLong(this.view, this.at, value);
  }

  longs(first: number, second: number, third: number): void {
    this.reserve(24);
    const { view } = this;
    this.at = putLong(view, putLong(view, putLong(view, this.at, first), second), third);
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
    if (texts.length > 0) {
      this.long(texts.length);
      for (const text of texts) this.string(text);
    }
    this.byte(0);
  }

  /** An array of the union of null and double. */
  nullableDoubles(values: readonly (number | null)[]): void {
    this.reserve(8 + 9 * values.length + 1);
    const { bytes, view } = this;
    let { at } = this;
    if (values.length >= 64) at = putLong(view, at, values.length);
    else if (values.length > 0) bytes[at++] = values.length << 1;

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
    if (this.at + count > this.capacity) this.moveToNewSlab(count);
  }

  private moveToNewSlab(count: number): void {
    const begun = this.bytes.subarray(this.start, this.at);
    this.bytes = Buffer.allocUnsafeSlow(Math.max(SLAB_BYTES, 2 * begun.length + count));
    this.view = new DataView(this.bytes.buffer);
    this.capacity = this.bytes.length;
    this.start = 0;
    this.at = begun.copy(this.bytes);
  }
}
