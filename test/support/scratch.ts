import { randomInt } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const cleanUps: (() => unknown)[] = [];

/** Undone when the test file, or the benchmark, ends: the last first. */
export function atEnd(cleanUp: () => unknown) {
  cleanUps.push(cleanUp);
}

export async function cleanUp() {
  for (const undo of cleanUps.splice(0).reverse()) await undo();
}

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'thalweg-'));
  atEnd(() => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
  return folder;
}

const given = new Set<number>();

/**
 * For a server that must come back on the same port; otherwise use port 0. It lies below the ports
 * that the kernel hands out, and each of vitest's workers has its own range.
 */
export async function freePort(): Promise<number> {
  const port = 12_000 + 2000 * (Number(process.env.VITEST_POOL_ID ?? 0) % 10) + randomInt(2000);
  const server = createServer();
  const isFree = await new Promise((resolve) => {
    server.once('error', () => resolve(false));
    server.listen(port, '127.0.0.1', () => server.close(() => resolve(true)));
  });
  if (!isFree || given.has(port)) return freePort();
  given.add(port);
  return port;
}
