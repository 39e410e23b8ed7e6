import { t, token } from './preferences.ts';
import type { StationId } from './shapes.ts';

export type Query = Readonly<Record<string, string | number | boolean | undefined>>;

/** A problem of RFC 9457, or with status 0 no answer at all. */
export class ApiError extends Error {
  constructor(
    readonly status: number,
    detail: string,
    readonly problem: object = {},
  ) {
    super(detail);
  }
}

export function queryText(query: Query): string {
  const given = Object.entries(query).filter(([, value]) => value !== undefined && value !== '');
  const text = new URLSearchParams(given.map(([name, value]) => [name, String(value)])).toString();
  return text && `?${text}`;
}

export function idPath({ network, station }: StationId): string {
  return `${encodeURIComponent(network)}/${encodeURIComponent(station)}`;
}

interface Options {
  method?: string;
  /** A `Blob` is sent as a file, and anything else as JSON. */
  body?: object;
  signal?: AbortSignal;
}

/** `path` is below /api/v1. The address is relative, so a proxy may serve it under any prefix. */
export async function request(
  path: string,
  { method, body, signal }: Options = {},
): Promise<Response> {
  const isJson = body !== undefined && !(body instanceof Blob);
  const response = await fetch(`api/v1${path}`, {
    method: method ?? (body ? 'POST' : 'GET'),
    headers: {
      authorization: `Bearer ${token.value}`,
      'content-type': isJson ? 'application/json' : 'application/octet-stream',
    },
    body: isJson ? JSON.stringify(body) : (body as Blob | undefined),
    signal,
  }).catch(() => {
    throw new ApiError(0, t('The server does not answer.', '服务器无响应。'));
  });
  if (response.ok) return response;

  const problem = await response.json().catch(() => ({}));
  throw new ApiError(response.status, problem.detail ?? `HTTP ${response.status}`, problem);
}

export async function call<Result>(path: string, options?: Options): Promise<Result> {
  return (await request(path, options)).json();
}

/** A link cannot carry the token, so the file is fetched and then handed to the browser. */
export async function download(path: string, name: string): Promise<void> {
  const response = await request(path);
  const [, extension] = /\.(\w+)"$/.exec(response.headers.get('content-disposition') ?? '') ?? [];
  const link = document.createElement('a');
  link.href = URL.createObjectURL(await response.blob());
  link.download = extension ? `${name}.${extension}` : name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
