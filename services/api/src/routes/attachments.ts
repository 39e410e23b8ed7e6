import { buffer } from 'node:stream/consumers';
import { Conditions, readPage } from '@thalweg/store';
import { z } from 'zod';
import type { Routes } from '../parts.ts';
import { Problem } from '../problems.ts';
import { normalised, pageOf, paging, period, stationFilter, stationPath } from '../shapes.ts';

const tags = ['readings'];
/** A device chooses the type. Nothing that a browser would run is served as what it claims to be. */
const SAFE_TYPES = /^image\/(jpeg|png|gif|bmp|webp)$/;

const picture = z.object({
  network: z.string(),
  station: z.string(),
  time: z.iso.datetime(),
  code: z.string(),
  media_type: z.string(),
  id: z.string().describe('SHA-256 of the file.'),
  size: z.number(),
  received_at: z.iso.datetime(),
});

export const attachments: Routes = (app, { store, editor }) => {
  app.get('/pictures', {
    config: { role: 'read' },
    schema: {
      tags,
      summary: 'List pictures and other files, newest first',
      querystring: z.strictObject({ ...stationFilter, ...period, ...paging() }),
      response: { 200: pageOf(picture) },
    },
    handler({ query }) {
      const { from, to, limit, after, ...filter } = normalised(editor, query);
      return readPage(store, {
        select: Object.keys(picture.shape).join(),
        from: 'attachments',
        where: new Conditions().equal(filter).during('time', { from, to }),
        order: { time: 'DateTime64', network: 'String', station: 'String', id: 'String' },
        isDescending: true,
        limit,
        after,
      });
    },
  });

  app.get('/pictures/:network/:station/:id', {
    config: { role: 'read' },
    schema: { tags, summary: 'Fetch one', params: stationPath.extend({ id: z.string().max(64) }) },
    async handler({ params }, reply) {
      const { sql, parameters } = new Conditions().equal(normalised(editor, params));
      const select = (column: string): string =>
        `SELECT ${column} FROM attachments WHERE ${sql} LIMIT 1`;

      const [found] = await store.rows<{ media_type: string }>(select('media_type'), parameters);
      if (!found) throw new Problem(404, 'the station has no such picture');
      reply.type(SAFE_TYPES.test(found.media_type) ? found.media_type : 'application/octet-stream');
      return buffer(store.stream(select('content'), 'RawBLOB', parameters));
    },
  });
};
