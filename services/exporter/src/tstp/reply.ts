import type { ServerResponse } from 'node:http';
import { pipeline } from 'node:stream/promises';
import { tstp } from '@thalweg/formats';
import { Spool } from './spool.ts';

/**
 * A reply, put together before any of it is sent. TSTP sends the count of its pairs first, and a
 * query of its own for that would disagree with the data whenever a reading arrived in between.
 */
export class Reply {
  contentType = 'text/plain; charset=ISO-8859-1';
  private readonly parts: (Buffer | Spool)[] = [];
  private readonly spools: Spool[] = [];

  /** The signal aborts when the client has gone. */
  constructor(private readonly signal: AbortSignal) {}

  add(content: string | Buffer): void {
    this.parts.push(Buffer.from(content));
  }

  confirm(root: 'TSR' | 'TSQ' = 'TSR'): void {
    this.add(tstp.reply(root, 'confirm'));
  }

  async addEach(contents: AsyncIterable<string>): Promise<void> {
    this.parts.push(await this.spool(contents, (content) => Buffer.from(content)));
  }

  async addNumbers(definition: tstp.Definition, encoding: tstp.Encoding, points: tstp.Points) {
    const writer = new tstp.DataWriter(definition, encoding);
    const data = await this.spool(points, (batch) => writer.numbers(batch));
    this.parts.push(writer.head(), data, writer.tail());
  }

  async addTexts(definition: tstp.Definition, texts: tstp.Points<tstp.TextPoint>) {
    const writer = new tstp.DataWriter(definition, 'texts');
    const data = await this.spool(texts, (batch) => writer.texts(batch));
    this.parts.push(writer.head(), data, writer.tail());
  }

  /** Drops what was added. */
  replaceWith(content: string): void {
    this.parts.length = 0;
    this.add(content);
  }

  /** Clause 6. */
  async send(response: ServerResponse, status: number): Promise<void> {
    response.writeHead(status, {
      'Content-Type': this.contentType,
      'Content-Length': this.parts.reduce((length, part) => length + part.length, 0),
      'Cache-Control': 'max-age=0',
      'X-Content-Type-Options': 'nosniff',
      Connection: 'close',
    });
    await pipeline(this.contents(), response);
  }

  async close(): Promise<void> {
    await Promise.all(this.spools.map((spool) => spool.close()));
  }

  private async *contents(): AsyncGenerator<Buffer> {
    for (const part of this.parts) {
      if (part instanceof Spool) yield* part;
      else yield part;
    }
  }

  private async spool<Item>(
    items: AsyncIterable<Item> | Iterable<Item>,
    encode: (item: Item) => Buffer,
  ): Promise<Spool> {
    const { signal } = this;
    async function* encoded() {
      for await (const item of items) {
        signal.throwIfAborted();
        yield encode(item);
      }
    }
    const spool = await Spool.of(encoded());
    this.spools.push(spool);
    return spool;
  }
}
