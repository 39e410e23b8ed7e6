import { Conditions, readPage, StoredMessages } from '@thalweg/store';
import { z } from 'zod';
import type { Routes } from '../parts.ts';
import { Problem } from '../problems.ts';
import { normalised, pageOf, paging, period, stationFilter } from '../shapes.ts';

const tags = ['messages'];
/** A list shows this much of each message. `size` says whether there is more. */
const LISTED_BYTES = 4096;

const origin = z.object({
  protocol: z.string(),
  network: z.string(),
  station: z.string(),
  received_at: z.iso.datetime(),
  listener: z.string(),
  transport: z.string(),
  peer: z.string(),
  route: z.string(),
  size: z.number(),
});
const hex = z.string().describe(`The first ${LISTED_BYTES} bytes, with ** for each secret one.`);
const cause = { stage: z.string(), code: z.string(), reason: z.string() };

const KINDS = [
  { path: '/raw-messages', view: 'raw_messages', kind: 'raw', id: 'id', more: {} },
  { path: '/dead-letters', view: 'dead_letters', kind: 'dead', id: 'message_id', more: cause },
] as const;

export const messages: Routes = (app, { store, editor }) => {
  for (const { path, view, kind, id, more } of KINDS) {
    const row = origin.extend({ [id]: z.uuid(), ...more });
    const filter = {
      ...stationFilter,
      ...period,
      ...(kind === 'dead' && { code: z.string().optional() }),
    };

    app.get(path, {
      config: { role: 'read' },
      schema: {
        tags,
        summary: `List ${view}, newest first`,
        querystring: z.strictObject({ ...filter, ...paging() }),
        response: { 200: pageOf(row.extend({ hex })) },
      },
      handler({ query }) {
        const { from, to, limit, after, ...equal } = normalised(editor, query);
        return readPage(store, {
          select: `${Object.keys(row.shape)}, left(hex, ${2 * LISTED_BYTES}) AS hex`,
          from: view,
          where: new Conditions()
            .equal(equal as Record<string, string>)
            .during('received_at', { from, to }),
          order: { received_at: 'DateTime64', [id]: 'UUID' },
          isDescending: true,
          limit,
          after,
        });
      },
    });
  }

  app.get('/dead-letters/:id/bytes', {
    config: { role: 'admin' },
    schema: {
      tags,
      summary: 'The bytes of a dead letter, unmasked',
      description: 'For bytes that are too damaged to mask. They may hold a password.',
      params: z.object({ id: z.guid() }),
    },
    async handler({ params }, reply) {
      for await (const { bytes, secrets } of new StoredMessages(store, 'dead', params)) {
        const isAllMasked = secrets.length === 1 && secrets[0]?.length === bytes.length;
        if (!isAllMasked) throw new Problem(403, 'these bytes can be masked: see /dead-letters');
        reply.type('application/octet-stream');
        return bytes;
      }
      throw new Problem(404, 'there is no such dead letter');
    },
  });
};
