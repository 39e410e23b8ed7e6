import { writeLines } from './ascii.ts';
import { writePairs, writeTexts } from './binary.ts';
import type { Point, TextPoint } from './points.ts';
import { DECLARATION, escaped } from './xml.ts';

export type Encoding = 'binary' | 'ascii';

/** What the DEF element says of the series (clause 6.2). */
export interface Definition {
  defArt: string;
  unit: string;
}

const LINE_CHARACTERS = 60;
const LINE_BYTES = (LINE_CHARACTERS / 4) * 3;
const LINE_FEED = 10;

/**
 * Writes one TSD element (clauses 4.2, 6.2 and 7.1), a batch at a time. Its head holds the counts,
 * so it is asked for last and sent first.
 */
export class DataWriter {
  private count = 0;
  private byteCount = 0;
  /** Bytes that do not yet fill a line of Base64. */
  private rest = Buffer.alloc(0);

  constructor(
    private readonly definition: Definition,
    private readonly content: Encoding | 'texts',
  ) {}

  numbers(points: Point[]): Buffer {
    if (this.content !== 'ascii') return this.base64(points.length, writePairs(points));

    const lines = writeLines(points).subarray(this.count === 0 ? 1 : 0);
    this.count += points.length;
    return lines;
  }

  texts(texts: TextPoint[]): Buffer {
    return this.base64(texts.length, writeTexts(texts));
  }

  tail(): Buffer {
    return Buffer.concat([base64Lines(this.rest), Buffer.from(']]></DATA>\n</TSD>\n')]);
  }

  head(): Buffer {
    const attributes = [
      'REIHENART="Z"',
      `TEXT="${this.content === 'texts' ? 'Ja' : 'Nein'}"`,
      `DEFART="${escaped(this.definition.defArt)}"`,
      `EINHEIT="${escaped(this.definition.unit)}"`,
      `LEN="${this.byteCount}"`,
      `ANZ="${this.count}"`,
    ];
    const opening = this.content === 'ascii' ? '<![CDATA[' : '<![CDATA[\n';
    return Buffer.from(`<TSD RELEASE="1">\n<DEF ${attributes.join(' ')}/>\n<DATA>${opening}`);
  }

  private base64(count: number, bytes: Buffer): Buffer {
    this.count += count;
    this.byteCount += bytes.length;

    const pending = Buffer.concat([this.rest, bytes]);
    const whole = pending.length - (pending.length % LINE_BYTES);
    this.rest = pending.subarray(whole);
    return base64Lines(pending.subarray(0, whole));
  }
}

/** Only line feeds separate the lines: some clients take any other white space for data. */
function base64Lines(bytes: Buffer): Buffer {
  const text = bytes.toString('base64');
  const lineCount = Math.ceil(text.length / LINE_CHARACTERS);
  const lines = Buffer.allocUnsafe(text.length + lineCount);
  lines.write(text, 'latin1');

  // Spreads the lines out in place, from the last, to make room for the line feeds.
  for (let line = lineCount - 1; line >= 0; line--) {
    const start = line * LINE_CHARACTERS;
    const end = Math.min(start + LINE_CHARACTERS, text.length);
    lines.copyWithin(start + line, start, end);
    lines[end + line] = LINE_FEED;
  }
  return lines;
}

/** The body of a PUT. */
export function writeData(definition: Definition, encoding: Encoding, points: Point[]): Buffer {
  const writer = new DataWriter(definition, encoding);
  const data = writer.numbers(points);
  return Buffer.concat([Buffer.from(DECLARATION), writer.head(), data, writer.tail()]);
}
