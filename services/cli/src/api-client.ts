import { readFileSync } from 'node:fs';
import { request as httpRequest, type IncomingMessage } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { Readable } from 'node:stream';
import { json, text } from 'node:stream/consumers';
import { Failure, messageOf, UsageError } from '@thalweg/runtime';

/** How to reach an API. A running one leaves this in its data directory. */
export interface ApiAccess {
  url: string;
  token: string;
  /** A certificate to expect, whatever name it bears. */
  certFile?: string;
}

export interface Call {
  query?: object;
  /** JSON, or a stream of a file. */
  body?: object;
}

/** The API refused, and said why. */
export class Refusal extends Failure {
  constructor(readonly problem: { status: number; detail: string }) {
    super(problem.detail);
  }
}

export function pathOf(...parts: string[]): string {
  return parts.map((part) => `/${encodeURIComponent(part)}`).join('');
}

/** Unlike `fetch`, it has no time limit: a replay or an upload may take hours. */
export class ApiClient {
  constructor(private readonly access: ApiAccess) {}

  /** The body of a successful response. `path` is below `/api/v1`. */
  async stream(method: string, path: string, call: Call = {}): Promise<IncomingMessage> {
    const response = await this.send(method, `/api/v1${path}`, call);
    const { statusCode: status = 0 } = response;
    if (status < 300) return response;

    const isProblem = response.headers['content-type']?.includes('problem+json');
    const detail = `${this.access.url} answered with status ${status}`;
    const problem = isProblem ? JSON.parse(await text(response)) : { status, detail };
    throw status === 400 ? new UsageError(problem.detail) : new Refusal(problem);
  }

  async call<Result>(method: string, path: string, call?: Call): Promise<Result> {
    const body = await text(await this.stream(method, path, call));
    return (body === '' ? undefined : JSON.parse(body)) as Result;
  }

  /** Each page of a list in turn, up to `most` items in all. */
  async *pages<Item>(
    path: string,
    query: object,
    most = Number.POSITIVE_INFINITY,
  ): AsyncGenerator<Item[]> {
    let after: string | undefined;
    for (let left = most; left > 0; ) {
      const limit = Math.min(left, 1000);
      const page = await this.call<{ items: Item[]; next: string | null }>('GET', path, {
        query: { ...query, limit, after },
      });
      yield page.items;
      left = page.next === null ? 0 : left - page.items.length;
      after = page.next ?? undefined;
    }
  }

  /** Which process answers there, if any. It sends no token. */
  async instance(): Promise<string | undefined> {
    try {
      const anonymous = new ApiClient({ ...this.access, token: '' });
      return ((await json(await anonymous.send('GET', '/healthz', {}))) as { instance?: string })
        .instance;
    } catch {
      return undefined;
    }
  }

  private send(method: string, path: string, { query = {}, body }: Call): Promise<IncomingMessage> {
    const { url: base, token, certFile } = this.access;
    const url = new URL(base.replace(/\/$/, '') + path);
    for (const [name, value] of Object.entries(query)) {
      if (value !== undefined) url.searchParams.set(name, String(value));
    }

    const type = body instanceof Readable ? 'application/octet-stream' : 'application/json';
    const headers = {
      ...(token && { authorization: `Bearer ${token}` }),
      ...(body && { 'content-type': type }),
    };
    const trust = certFile && {
      ca: readFileSync(certFile),
      allowPartialTrustChain: true,
      checkServerIdentity: () => undefined,
    };

    return new Promise((resolve, reject) => {
      const open = url.protocol === 'https:' ? httpsRequest : httpRequest;
      const request = open(url, { method, headers, agent: false, ...trust }, resolve);
      request.on('error', (error) =>
        reject(new Failure(`cannot reach ${base}: ${messageOf(error)}`)),
      );

      if (body instanceof Readable) body.on('error', reject).pipe(request);
      else request.end(body && JSON.stringify(body));
    });
  }
}
