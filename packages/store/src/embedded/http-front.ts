import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { gunzipSync } from 'node:zlib';
import { messageOf } from '@thalweg/runtime';
import { StoreError } from '../store.ts';
import type { EmbeddedStore, Exchange } from './embedded-store.ts';

export interface FrontOptions {
  /** Takes an `Authorization` header, made up from the dialect's other ways of signing in. */
  isAllowed(authorization: string | undefined): boolean;
  tls?: { cert: Buffer; key: Buffer };
  /** Only for tests, where the front stands in for a server. */
  isWritable?: boolean;
}

const MAX_QUERY_BYTES = 1024 * 1024;
const MAX_INSERT_BYTES = 256 * 1024 * 1024;

/** Arguments of the dialect that are about HTTP, and not settings of the engine. */
const TRANSPORT =
  /^(query|query_id|database|default_format|user|password|quota_key|role|session_(id|timeout|check)|(de)?compress|buffer_size|wait_end_of_query|client_protocol_version|readonly|.*http.*)$/;

/** ClickHouse's HTTP dialect on the embedded engine, which cannot listen by itself. */
export function createHttpFront(store: EmbeddedStore, options: FrontOptions): Server {
  const answer = (request: IncomingMessage, response: ServerResponse): void => {
    serve(store, options, request, response).catch((error) => refuse(response, error));
  };
  // A server takes this much in a URL, and bound parameters travel there.
  const limits = { maxHeaderSize: MAX_QUERY_BYTES };
  return options.tls
    ? createTlsServer({ ...limits, ...options.tls }, answer)
    : createServer(limits, answer);
}

async function serve(
  store: EmbeddedStore,
  { isAllowed, isWritable = false }: FrontOptions,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const { pathname, searchParams: given } = new URL(request.url ?? '', 'http://front');
  response.setHeader('content-type', 'text/plain; charset=UTF-8');
  response.setHeader('x-content-type-options', 'nosniff');
  response.setHeader('x-clickhouse-timezone', 'UTC');

  if (pathname === '/ping' || (request.method === 'GET' && given.size === 0)) {
    response.end('Ok.\n');
    return;
  }
  if (!isAllowed(authorizationOf(request, given))) {
    const reason = 'Authentication failed: sign in as admin, with its token as the password.';
    throw new StoreError(`Code: 516. DB::Exception: ${reason} (AUTHENTICATION_FAILED)`, 'AUTH');
  }

  const body = await bodyOf(request, isWritable ? MAX_INSERT_BYTES : MAX_QUERY_BYTES);
  const query = given.get('query') ?? '';
  const hasData = /^\s*INSERT\b.*\bFORMAT \w+\s*$/is.test(query);
  const header = (name: string): string | undefined => request.headers[name] as string | undefined;

  const exchange: Exchange = {
    sql: hasData ? query : `${query}\n${Buffer.concat(body)}`,
    data: hasData ? body : undefined,
    format: given.get('default_format') ?? header('x-clickhouse-format') ?? 'TabSeparated',
    database: given.get('database') ?? header('x-clickhouse-database') ?? store.database,
    settings: { session_timezone: 'UTC', ...settingsOf(given) },
    isReadOnly: !isWritable || given.has('readonly'),
  };
  // Clients ask for `default` unless they are told otherwise.
  if (exchange.database === 'default') exchange.database = store.database;
  response.end(await store.exchange(exchange));
}

function authorizationOf({ headers }: IncomingMessage, given: URLSearchParams): string | undefined {
  const user = headers['x-clickhouse-user'] ?? given.get('user');
  const password = headers['x-clickhouse-key'] ?? given.get('password');
  return user
    ? `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`
    : headers.authorization;
}

function settingsOf(given: URLSearchParams): Record<string, string> {
  return Object.fromEntries(
    [...given].filter(([name]) => /^\w+$/.test(name) && !TRANSPORT.test(name)),
  );
}

async function bodyOf(request: IncomingMessage, limit: number): Promise<Buffer[]> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of request.iterator({ destroyOnReturn: false })) {
    size += chunk.length;
    if (size > limit) {
      const message = `Code: 229. DB::Exception: The limit is ${limit} bytes. (QUERY_IS_TOO_LARGE)`;
      throw new StoreError(message, 'QUERY_IS_TOO_LARGE');
    }
    chunks.push(chunk);
  }
  const isZipped = request.headers['content-encoding'] === 'gzip';
  return isZipped ? [gunzipSync(Buffer.concat(chunks), { maxOutputLength: limit })] : chunks;
}

const STATUSES: Readonly<Record<string, number>> = {
  AUTH: 401,
  READONLY: 403,
  SYNTAX_ERROR: 400,
  QUERY_IS_TOO_LARGE: 413,
  UNKNOWN_DATABASE: 404,
  UNKNOWN_TABLE: 404,
  UNKNOWN_IDENTIFIER: 404,
};

function refuse(response: ServerResponse, error: unknown): void {
  const message = messageOf(error);
  const status = (error instanceof StoreError && STATUSES[error.type]) || 500;
  if (status === 401) response.setHeader('www-authenticate', 'Basic realm="Thalweg"');
  response.setHeader('connection', 'close');
  response.setHeader('x-clickhouse-exception-code', /^Code: (\d+)/.exec(message)?.[1] ?? '1002');
  response.writeHead(status).end(`${message}\n`);
}
