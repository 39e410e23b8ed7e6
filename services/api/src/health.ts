import { type Address, closeServer, listen, prometheusText, type Service } from '@thalweg/runtime';
import type { FastifyInstance } from 'fastify';

export interface HealthParts {
  /** Tells this process from any other that has had its port. */
  instance: string;
  /** What keeps the process from doing its work just now. */
  problems(): Promise<string[]>;
}

export function addHealth(app: FastifyInstance, { instance, problems }: HealthParts): void {
  const open = { config: { role: 'public' as const }, schema: { tags: ['health'], security: [] } };

  app.get('/healthz', open, async () => ({ status: 'alive', instance }));

  app.get('/readyz', open, async (_, reply) => {
    const found = await problems();
    reply.code(found.length > 0 ? 503 : 200);
    return { status: found.length > 0 ? 'not ready' : 'ready', problems: found };
  });

  app.get('/metrics', open, async (_, reply) => {
    reply.type('text/plain; version=0.0.4; charset=utf-8');
    return prometheusText();
  });
}

/** For a process that has no API. */
export async function startHealthServer(
  where: Address,
  parts: HealthParts,
): Promise<Service & { address: Address }> {
  const { fastify } = await import('fastify');
  const app = fastify({ forceCloseConnections: true });
  addHealth(app, parts);
  await app.ready();
  const address = await listen(app.server, where, 'health.port');
  return { address, stop: () => closeServer(app.server) };
}
