import { may } from '@thalweg/access';
import {
  COMMAND_STATES,
  type CommandView,
  commandView,
  isOpen,
  MAX_EXPIRY_S,
} from '@thalweg/commands';
import { Signal } from '@thalweg/runtime';
import { Conditions, readPage } from '@thalweg/store';
import { z } from 'zod';
import type { Routes } from '../parts.ts';
import { Problem } from '../problems.ts';
import { normalised, pageOf, paging, stationFilter, stationPath } from '../shapes.ts';
import { describeCommands } from './catalogue.ts';

const tags = ['commands'];
const byId = z.object({ id: z.guid() });

const command = z.object({
  id: z.uuid(),
  network: z.string(),
  station: z.string(),
  protocol: z.string(),
  name: z.string(),
  arguments: z.record(z.string(), z.unknown()).describe('With secret ones masked.'),
  hazardous: z.boolean(),
  state: z.enum(COMMAND_STATES),
  answer: z.record(z.string(), z.unknown()).nullable(),
  reason: z.string().nullable().describe('Why it failed, expired or is unknown.'),
  requested_at: z.iso.datetime(),
  requested_by: z.string(),
  expires_at: z.iso.datetime(),
  sent_at: z.iso.datetime().nullable(),
  changed_at: z.iso.datetime(),
  changed_by: z.string(),
});

const order = z.strictObject({
  name: z.string(),
  arguments: z.record(z.string(), z.unknown()).default({}),
  confirm: z.boolean().default(false).describe('Required if it moves or erases something.'),
  expires_in_s: z
    .int()
    .min(1)
    .max(MAX_EXPIRY_S)
    .optional()
    .describe('By default 2 days; 10 minutes if hazardous, unless it is for a sleeping meter.'),
  id: z
    .uuid()
    .toLowerCase()
    .optional()
    .describe(
      'With one, the request can be repeated and queues once. The last 20,000 ids are kept, and as many of hazardous commands.',
    ),
});

function shown({ detail, ...view }: CommandView): z.output<typeof command> {
  const isAnswered = view.state === 'answered';
  return {
    ...view,
    arguments: JSON.parse(view.arguments),
    answer: isAnswered ? JSON.parse(detail || '{}') : null,
    reason: isAnswered ? null : detail || null,
  };
}

export const commands: Routes = (app, { desk, editor, store }) => {
  const { journal } = desk;

  /** The journal is ahead of SQL, and SQL remembers longer. */
  function freshest(id: string): CommandView | undefined {
    const tracked = journal.ledger.get(id);
    return tracked && commandView(tracked);
  }

  async function find(id: string): Promise<CommandView> {
    await journal.catchUp();
    const sql = 'SELECT * FROM commands WHERE id = {id:UUID}';
    const view = freshest(id) ?? (await store.rows<CommandView>(sql, { id }))[0];
    if (!view) throw new Problem(404, `there is no command ${id}`);
    return view;
  }

  app.get('/stations/:network/:station/command-definitions', {
    config: { role: 'read' },
    schema: {
      tags,
      summary: "The commands of a station's protocol and profile",
      params: stationPath,
    },
    handler: async ({ params }) =>
      describeCommands(desk.definitionsFor(normalised(editor, params))),
  });

  app.post('/stations/:network/:station/commands', {
    config: { role: 'write' },
    schema: {
      tags,
      summary: 'Queue a command',
      description: 'One that moves or erases something needs the role `operate`, and `confirm`.',
      params: stationPath,
      body: order,
      response: { 202: command },
    },
    async handler({ params, body, identity }, reply) {
      const id = normalised(editor, params);
      await editor.registry.catchUp();
      if (desk.definitionOf(id, body.name).effect === 'hazardous' && !may(identity, 'operate')) {
        throw new Problem(
          403,
          `${body.name} moves or erases something, and needs the role operate`,
        );
      }

      const { confirm: confirmed, expires_in_s: expiresInS, ...rest } = body;
      const queued = await desk.queue({
        ...id,
        ...rest,
        confirmed,
        expiresInS,
        actor: identity.name,
      });
      reply.code(202).header('location', `/api/v1/commands/${queued.id}`);
      return shown(commandView(queued));
    },
  });

  app.get('/commands', {
    config: { role: 'read' },
    schema: {
      tags,
      summary: 'List commands, newest first',
      querystring: z.strictObject({
        ...stationFilter,
        state: z.enum(COMMAND_STATES).optional(),
        ...paging(),
      }),
      response: { 200: pageOf(command) },
    },
    async handler({ query }) {
      const { limit, after, ...filter } = normalised(editor, query);
      const { items, next } = await readPage<CommandView>(store, {
        select: '*',
        from: 'commands',
        where: new Conditions().equal(filter),
        order: { requested_at: 'DateTime64', id: 'UUID' },
        isDescending: true,
        limit,
        after,
      });
      return { items: items.map((row) => shown(freshest(row.id) ?? row)), next };
    },
  });

  app.get('/commands/:id', {
    config: { role: 'read' },
    schema: {
      tags,
      summary: 'Show a command',
      params: byId,
      querystring: z.strictObject({
        wait_s: z.coerce.number().min(0).max(60).default(0).describe('Wait so long for it to end.'),
      }),
      response: { 200: command },
    },
    async handler({ params, query }) {
      const view = await find(params.id.toLowerCase());
      const current = (): CommandView => freshest(view.id) ?? view;

      const changed = new Signal();
      const unwatch = journal.watch(({ id }) => id === view.id && changed.notify());
      await changed.until(() => !isOpen(current()), query.wait_s * 1000);
      unwatch();
      return shown(current());
    },
  });

  app.post('/commands/:id/cancel', {
    config: { role: 'write' },
    schema: {
      tags,
      summary: 'Cancel a command that is still queued',
      params: byId,
      response: { 200: command },
    },
    async handler({ params, identity }) {
      const { id } = await find(params.id.toLowerCase());
      const tracked = journal.ledger.get(id);
      if (tracked?.request.hazardous && !may(identity, 'operate')) {
        throw new Problem(403, 'cancelling this command needs the role operate');
      }
      if (tracked?.state === 'queued') await desk.cancel(tracked, identity.name);

      const view = await find(id);
      if (view.state === 'cancelled') return shown(view);
      throw new Problem(
        409,
        `the command is ${view.state}, and only a queued one can be cancelled`,
      );
    },
  });
};
