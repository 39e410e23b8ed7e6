import { ROLES } from '@thalweg/access';
import { z } from 'zod';
import type { Routes } from '../parts.ts';
import { Problem } from '../problems.ts';

const tags = ['tokens'];
const name = z
  .string()
  .regex(/^[\p{L}\p{N}][\p{L}\p{N}._@-]{0,63}$/u, 'expected letters, digits, dots or dashes');
const identity = z.strictObject({ name, role: z.enum(ROLES) });

export const tokens: Routes = (app, { tokens }) => {
  const config = { role: 'admin' as const };

  app.get('/me', {
    config: { role: 'read' },
    schema: { tags, summary: 'Whose token this is', response: { 200: identity } },
    handler: async (request) => request.identity,
  });

  app.get('/tokens', {
    config,
    schema: { tags, summary: 'List the named tokens' },
    handler: async () => ({ items: tokens.list(), next: null }),
  });

  app.post('/tokens', {
    config,
    schema: {
      tags,
      summary: 'Make a token. It is shown this once',
      body: identity,
      response: { 201: identity.extend({ token: z.string() }) },
    },
    async handler({ body, identity: creator }, reply) {
      await tokens.catchUp();
      if (tokens.has(body.name)) throw new Problem(409, `the name ${body.name} is taken`);
      reply.code(201);
      return { ...body, token: await tokens.create(body, creator.name) };
    },
  });

  app.delete('/tokens/:name', {
    config,
    schema: { tags, summary: 'Revoke a token', params: z.object({ name }) },
    async handler({ params }, reply) {
      if (params.name === 'admin')
        throw new Problem(409, "admin's token is the setting adminToken");
      await tokens.catchUp();
      if (!tokens.has(params.name)) throw new Problem(404, `there is no token ${params.name}`);
      await tokens.revoke(params.name);
      reply.code(204);
    },
  });
};
