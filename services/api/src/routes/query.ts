import { StoreError } from '@thalweg/store';
import { z } from 'zod';
import type { Routes } from '../parts.ts';
import { Problem } from '../problems.ts';
import { streamOf } from '../streaming.ts';

export const query: Routes = (app, { store }) => {
  app.post('/query', {
    config: { role: 'admin' },
    schema: {
      tags: ['sql'],
      summary: 'Run one read-only SQL query',
      body: z.strictObject({
        sql: z.string().max(262_144),
        format: z.string().regex(/^\w+$/).default('JSONEachRow').describe("One of ClickHouse's."),
      }),
    },
    async handler({ body }, reply) {
      const result = await streamOf(store.ask(body.sql, body.format)).catch((error) => {
        throw error instanceof StoreError ? new Problem(422, error.message) : error;
      });
      reply.type('application/octet-stream');
      return result;
    },
  });
};
