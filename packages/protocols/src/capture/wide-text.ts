import { TextDecoder } from 'node:util';

/** Enough to see a mark, or three characters with a zero byte each. */
const START_BYTES = 6;
const MAX_HELD_BYTES = 64 * 1024;
const ASCII_RUN = /[\t\n\r -~]{8}/;
const NOTHING = Buffer.alloc(0);

/**
 * PowerShell's `>` and Notepad write UTF-16. This turns such a stream into UTF-8, and passes any
 * other on as it is.
 */
export class WideText {
  /** Undefined once the encoding is known. */
  private held: Buffer | undefined = NOTHING;
  private decoder: TextDecoder | undefined;

  push(chunk: Buffer): Buffer {
    if (!this.held) return this.narrow(chunk);

    const start = Buffer.concat([this.held, chunk]);
    const encoding = wideEncodingOf(start);
    // Noise on a line can look like a mark, so some text must follow it.
    if (encoding && ASCII_RUN.test(new TextDecoder(encoding).decode(start))) {
      this.decoder = new TextDecoder(encoding);
    } else if (start.length < (encoding ? MAX_HELD_BYTES : START_BYTES)) {
      this.held = start;
      return NOTHING;
    }
    this.held = undefined;
    return this.narrow(start);
  }

  end(): Buffer {
    return this.held ?? Buffer.from(this.decoder?.decode() ?? '');
  }

  private narrow(chunk: Buffer): Buffer {
    return this.decoder ? Buffer.from(this.decoder.decode(chunk, { stream: true })) : chunk;
  }
}

function wideEncodingOf(start: Buffer): 'utf-16le' | 'utf-16be' | undefined {
  const isWideAt = (at: number): boolean =>
    start[at] === 0 && start[at + 2] === 0 && start[at + 4] === 0;
  const mark = start.toString('hex', 0, 2);

  if (mark === 'fffe' || isWideAt(1)) return 'utf-16le';
  return mark === 'feff' || isWideAt(0) ? 'utf-16be' : undefined;
}
