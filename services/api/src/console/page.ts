// The console's own files. They hold no data, so they need no credentials.
import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import type { FastifyInstance } from 'fastify';
import { Problem } from '../problems.ts';
import { type MapSettings, tileSourceOf } from './settings.ts';

/** The build puts it beside the command. */
const FOLDER = new URL('console/', import.meta.url);

const FILES = [
  { path: '/', name: 'index.html', type: 'text/html; charset=utf-8' },
  { path: '/console/main.js', name: 'main.js', type: 'text/javascript; charset=utf-8' },
  { path: '/console/main.css', name: 'main.css', type: 'text/css; charset=utf-8' },
  { path: '/console/icon.svg', name: 'icon.svg', type: 'image/svg+xml' },
  { path: '/console/licences.txt', name: 'licences.txt', type: 'text/plain; charset=utf-8' },
];

/** Only our own script runs, and it can reach only the API and the tile server, if there is one. */
function policyOf(map: MapSettings): string {
  return [
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "connect-src 'self'",
    `img-src 'self' blob: data: ${tileSourceOf(map)}`.trim(),
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
  ].join('; ');
}

export function addConsole(app: FastifyInstance, map: MapSettings): void {
  const headers = {
    'content-security-policy': policyOf(map),
    'referrer-policy': 'strict-origin',
    'cache-control': 'no-cache',
  };

  for (const { path, name, type } of FILES) {
    let file: { content: Buffer; etag: string } | undefined;

    app.get(
      path,
      { config: { role: 'public' }, schema: { hide: true } },
      async (request, reply) => {
        file ??= await load(name);
        reply.headers({ ...headers, etag: file.etag }).type(type);
        return request.headers['if-none-match'] === file.etag
          ? reply.code(304).send()
          : file.content;
      },
    );
  }
}

async function load(name: string): Promise<{ content: Buffer; etag: string }> {
  const content = await readFile(new URL(name, FOLDER)).catch(() => {
    throw new Problem(404, 'this build has no console: run "npm run build"');
  });
  return { content, etag: `"${createHash('sha256').update(content).digest('base64url')}"` };
}
