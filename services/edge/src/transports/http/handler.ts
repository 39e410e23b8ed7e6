import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Http2ServerRequest } from 'node:http2';
import { Fault } from '@thalweg/protocols';
import { addressText, UsageError } from '@thalweg/runtime';
import type { Reception } from '../../reception.ts';
import { type Answer, BUSY, type Refusal, tooLarge, turnedAway } from '../messages/answer.ts';
import { type Caller, Doorkeeper } from '../messages/doorkeeper.ts';
import { Responder } from '../messages/responder.ts';
import type { HttpOptions } from './index.ts';
import { register } from './registration.ts';
import { unwrap, wrap } from './wrapping.ts';

export type Request = IncomingMessage | Http2ServerRequest;

const STATUS: Record<Refusal, number> = {
  bad: 400,
  unauthorized: 401,
  forbidden: 403,
  not_found: 404,
  conflict: 409,
  too_large: 413,
  busy: 503,
};

const EXTRA_HEADERS: Partial<Record<Refusal, object>> = {
  unauthorized: { 'www-authenticate': 'Basic realm="stations"' },
  busy: { 'retry-after': '30' },
};

/** Turns requests into payloads for the responder, and its answers into responses. */
export class HttpHandler {
  private readonly doorkeeper: Doorkeeper;
  private readonly responder: Responder;

  constructor(
    private readonly reception: Reception,
    private readonly options: HttpOptions,
  ) {
    const { protocol } = reception.listener;
    if (options.registration && !protocol.bindings?.http?.registration) {
      throw new UsageError(`${reception.setting}.http.registration: ${protocol.name} has none`);
    }
    this.doorkeeper = new Doorkeeper(reception, options.gatewayKey);
    const isAnswerable = options.answers ?? options.field === undefined;
    this.responder = new Responder(reception, this.doorkeeper, 'http', isAnswerable);
  }

  async handle(request: Request, response: ServerResponse): Promise<void> {
    const answer = await this.answer(request).catch((error): Answer => {
      this.reception.logger.error({ err: error }, 'a request has failed');
      return BUSY;
    });
    response.on('error', () => {});

    if ('refusal' in answer) {
      const { refusal, fault } = answer;
      const status = STATUS[refusal];
      // The rest of an unread body is not worth waiting for.
      const closing = !request.complete && request.httpVersion !== '2.0' && { connection: 'close' };
      const headers = {
        'content-type': 'application/problem+json',
        ...EXTRA_HEADERS[refusal],
        ...closing,
      };
      response.writeHead(status, headers);
      response.end(JSON.stringify({ status, code: fault.code, detail: fault.reason }));
      return;
    }

    const body = answer.isJson ? answer.body : wrap(answer.body, this.options.encoding);
    const type = answer.isJson ? 'application/json' : 'application/octet-stream';
    // Gateways retry on anything but 200, so an empty answer is not 204.
    response.writeHead(200, {
      'content-type': type,
      'content-length': body.length,
      'cache-control': 'no-store',
    });
    response.end(body);
  }

  private async answer(request: Request): Promise<Answer> {
    const { reception, options } = this;
    const [route = '', ...search] = (request.url ?? '').split('?');
    const query = new URLSearchParams(search.join('?'));
    const { method = '', headers } = request;
    const { remoteAddress: host = '', remotePort: port = 0 } = request.socket;
    const origin = { host, peer: addressText({ host, port }), route };

    if (!['GET', 'POST', 'PUT'].includes(method)) {
      return { refusal: 'bad', fault: new Fault('edge.method', 'expected GET, POST or PUT') };
    }
    if (reception.isFull) return BUSY;

    if (
      method === 'POST' &&
      route === reception.listener.protocol.bindings?.http?.registration?.path
    ) {
      const body = await this.readBody(request);
      return Buffer.isBuffer(body)
        ? register(reception, this.doorkeeper, options, { query, headers, body })
        : body;
    }

    const caller = this.callerOf(request, query);
    if (caller instanceof Fault) {
      this.responder.mailroom.refuse(caller, { ...origin, payload: Buffer.alloc(0) });
      return turnedAway(caller);
    }
    const body = await this.readBody(request);
    if (!Buffer.isBuffer(body)) return body;

    // Some SMS gateways deliver by GET.
    const isFetch = method === 'GET' && !(options.field && query.has(options.field));
    const payload = isFetch ? Buffer.alloc(0) : unwrap(body, query, options);
    if (payload instanceof Fault) {
      const given = body.length > 0 ? body : Buffer.from(query.get(options.field ?? '') ?? '');
      this.responder.mailroom.refuse(payload, { ...origin, payload: given }, caller.station);
      await this.responder.mailroom.durable();
      return { refusal: 'bad', fault: payload };
    }
    return this.responder.serve({ ...origin, caller, payload }, isFetch);
  }

  /** From Basic or Bearer authorization, or else from the query's `station` and `key`. */
  private callerOf({ headers }: Request, query: URLSearchParams): Caller | Fault {
    const [, scheme = '', credentials = ''] =
      /^(\w+) +(\S+)$/.exec(headers.authorization ?? '') ?? [];
    if (scheme.toLowerCase() === 'basic') {
      const [user, ...key] = Buffer.from(credentials, 'base64').toString().split(':');
      return this.doorkeeper.identify(user, key.join(':'));
    }
    const key = scheme.toLowerCase() === 'bearer' ? credentials : query.get('key');
    return this.doorkeeper.identify(query.get('station') ?? undefined, key ?? undefined);
  }

  /** While it arrives, a body counts against the edge's memory for unfinished messages. */
  private async readBody(request: Request): Promise<Buffer | Answer> {
    const { maxBytes } = this.options;
    const { switchboard } = this.reception.core;
    const refuseSize = (): Answer => {
      this.reception.count('too_large');
      return tooLarge(maxBytes);
    };
    if (Number(request.headers['content-length']) > maxBytes) return refuseSize();

    const chunks: Buffer[] = [];
    let size = 0;
    const timer = setTimeout(() => request.destroy(), this.reception.limits.slowFrameS * 1000);
    try {
      for await (const chunk of request.iterator({ destroyOnReturn: false })) {
        if (size + chunk.length > maxBytes) return refuseSize();
        if (!switchboard.hold(chunk.length)) return BUSY;
        size += chunk.length;
        chunks.push(chunk);
      }
      // HTTP/2 ends the body of a cancelled request as if it were whole.
      return request.aborted ? BUSY : Buffer.concat(chunks);
    } catch {
      return BUSY;
    } finally {
      clearTimeout(timer);
      switchboard.hold(-size);
    }
  }
}
