import { Readable } from 'node:stream';
import type { FastifyReply } from 'fastify';
import type { App } from './parts.ts';

/** Aborts when the client goes away. */
export function signalOf(reply: FastifyReply): AbortSignal {
  const aborter = new AbortController();
  reply.raw.once('close', () => aborter.abort());
  return aborter.signal;
}

/** Waits for the first part, so that an early error can still be answered as a problem. */
export async function streamOf(parts: AsyncIterable<Buffer | string>): Promise<Readable> {
  const iterator = parts[Symbol.asyncIterator]();
  const first = await iterator.next();

  async function* all(): AsyncGenerator<Buffer | string> {
    if (first.done) return;
    yield first.value;
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  const stream = Readable.from(all(), { objectMode: false });
  return stream.once('close', () => void iterator.return?.());
}

/** In this scope a body is a file, whatever its client calls it: a `Buffer`, or with no limit a stream. */
export function takeFiles(app: App, limitBytes?: number): void {
  app.removeAllContentTypeParsers();
  if (limitBytes === undefined) {
    app.addContentTypeParser('*', (_, payload, done) => done(null, payload));
  } else {
    const options = { parseAs: 'buffer' as const, bodyLimit: limitBytes };
    app.addContentTypeParser('*', options, (_, body, done) => done(null, body));
  }
}
