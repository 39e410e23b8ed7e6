import { toggle } from '@thalweg/protocols';
import { type StationId, stationKey } from '@thalweg/schemas';
import {
  exportStations,
  importStations,
  MAX_IMPORT_BYTES,
  type StationView,
  stationChange,
  stationView,
} from '@thalweg/stations';
import { z } from 'zod';
import type { Routes } from '../parts.ts';
import { Problem } from '../problems.ts';
import { pageOf, paging, stationFilter, stationPath } from '../shapes.ts';
import { streamOf, takeFiles } from '../streaming.ts';

const tags = ['stations'];
const filter = {
  network: stationFilter.network,
  search: z.string().max(200).optional().describe('Part of the address, name, code or region.'),
};

export const stations: Routes = (app, { editor }) => {
  const one = '/stations/:network/:station';
  const idOf = ({ network, station }: StationId): StationId => editor.identify(network, station);

  function existing(id: StationId): StationView {
    const view = editor.show(id);
    if (!view) throw new Problem(404, `${stationKey(id)} is not in the registry`);
    return view;
  }

  app.get('/stations', {
    config: { role: 'read' },
    schema: {
      tags,
      summary: 'List the registry',
      querystring: z.strictObject({ ...filter, ...paging(10_000) }),
      response: { 200: pageOf(stationView) },
    },
    async handler({ query }) {
      const items: StationView[] = [];
      for await (const station of editor.list(query)) {
        if (items.length === query.limit)
          return { items, next: stationKey(items.at(-1) as StationId) };
        items.push(station);
      }
      return { items, next: null };
    },
  });

  app.get(one, {
    config: { role: 'read' },
    schema: {
      tags,
      summary: 'Show a station',
      params: stationPath,
      response: { 200: stationView },
    },
    handler: async ({ params }) => existing(idOf(params)),
  });

  app.route({
    method: ['PUT', 'PATCH'],
    url: one,
    config: { role: 'write' },
    schema: {
      tags,
      summary: 'Add a station, or change the fields that are given',
      params: stationPath,
      body: stationChange,
      response: { 200: stationView },
    },
    async handler({ params, body, identity }) {
      await editor.set(idOf(params), body, identity.name);
      return existing(idOf(params));
    },
  });

  app.delete(one, {
    config: { role: 'write' },
    schema: { tags, summary: 'Remove a station. Its readings stay', params: stationPath },
    async handler({ params }, reply) {
      await editor.registry.catchUp();
      await editor.remove(existing(idOf(params)));
      reply.code(204);
    },
  });
};

export const stationFiles: Routes = (app, { editor }) => {
  takeFiles(app, MAX_IMPORT_BYTES);

  app.post('/stations/import', {
    config: { role: 'write' },
    bodyLimit: MAX_IMPORT_BYTES,
    schema: {
      tags,
      summary: 'Import a CSV or XLSX file, all or nothing',
      description:
        'The body is the file. A problem of status 422 lists each error by row and column.',
      querystring: z.strictObject({
        network: stationFilter.network,
        dry_run: toggle.default(false),
      }),
    },
    async handler({ query, body, identity }) {
      const options = { network: query.network, dryRun: query.dry_run, actor: identity.name };
      const report = await importStations(editor, (body as Buffer) ?? Buffer.alloc(0), options);
      if (report.error_count === 0) return report;

      const errors = report.error_count === 1 ? 'an error' : `${report.error_count} errors`;
      throw new Problem(422, `the file has ${errors}, so nothing was imported`, report);
    },
  });

  app.get('/stations/export', {
    config: { role: 'read' },
    schema: {
      tags,
      summary: 'The registry as CSV, without secrets',
      querystring: z.strictObject(filter),
    },
    async handler({ query }, reply) {
      const csv = await streamOf(exportStations(editor, query));
      reply.type('text/csv; charset=utf-8');
      reply.header('content-disposition', 'attachment; filename="stations.csv"');
      return csv;
    },
  });
};
