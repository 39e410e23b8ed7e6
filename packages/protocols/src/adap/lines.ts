import { isUtf8 } from 'node:buffer';
import { ByteReader } from '../bytes/reader.ts';
import type { Fault } from '../fault.ts';

const LINE_FEED = 0x0a;

/** A cursor over the lines of an answer. It names them for the inspector. */
export class Lines {
  private readonly reader: ByteReader;
  private lineStart = 0;

  constructor(bytes: Buffer) {
    this.reader = new ByteReader('adap', bytes);
  }

  get isAtEnd(): boolean {
    return this.reader.remaining === 0;
  }

  /** The next line, unread and trimmed. Names are in Latin-1, which is hardly ever valid UTF-8. */
  peek(): string {
    const { bytes, position } = this.reader;
    const line = bytes.subarray(position, this.lineEnd());
    return line.toString(isUtf8(line) ? 'utf8' : 'latin1').trim();
  }

  next(name: string): string {
    const line = this.peek();
    this.lineStart = this.reader.skip(this.lineEnd() - this.reader.position);
    return this.reader.named(name, line);
  }

  skipBlank(): void {
    while (!this.isAtEnd && this.peek() === '') this.next('blank line');
  }

  /** A fault about the line last read. */
  fault(cause: string, expected: string, found: string): Fault {
    return this.reader.fault(cause, `expected ${expected}, found ${found}`, this.lineStart);
  }

  private lineEnd(): number {
    const { bytes, position } = this.reader;
    return bytes.indexOf(LINE_FEED, position) + 1 || bytes.length;
  }
}

export function excerpt(line: string): string {
  return JSON.stringify(line.slice(0, 48));
}
