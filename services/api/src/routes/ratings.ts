import { instant, toggle } from '@thalweg/protocols';
import { now } from '@thalweg/runtime';
import { formatTime, parseTime, type StationId, stationKey } from '@thalweg/schemas';
import {
  MAX_RATING_BYTES,
  overlapOf,
  type Rating,
  type RatingFile,
  readRatings,
} from '@thalweg/stations';
import { Conditions, jsonLines, readPage, type Store } from '@thalweg/store';
import { z } from 'zod';
import type { Routes } from '../parts.ts';
import { Problem } from '../problems.ts';
import { normalised, pageOf, paging, stationFilter, stationPath } from '../shapes.ts';
import { takeFiles } from '../streaming.ts';

const tags = ['ratings'];

const rating = z.object({
  network: z.string(),
  station: z.string(),
  name: z.string(),
  valid_from: z.iso.datetime(),
  valid_to: z.iso.datetime().nullable().describe('Null if it holds until the next table.'),
  stages: z.array(z.number()),
  discharges: z.array(z.number()),
  updated_at: z.iso.datetime(),
  updated_by: z.string(),
});

const inRows = z.string().max(200).optional().describe('For rows that give none.');

export const ratings: Routes = (app, { store, editor }) => {
  takeFiles(app, MAX_RATING_BYTES);

  app.get('/ratings', {
    config: { role: 'read' },
    schema: {
      tags,
      summary: 'List rating tables',
      querystring: z.strictObject({ ...stationFilter, ...paging() }),
      response: { 200: pageOf(rating) },
    },
    handler({ query }) {
      const { limit, after, ...filter } = normalised(editor, query);
      return readPage(store, {
        select: Object.keys(rating.shape).join(),
        from: 'ratings',
        where: new Conditions().equal(filter),
        order: { network: 'String', station: 'String', valid_from: 'DateTime64' },
        limit,
        after,
      });
    },
  });

  app.post('/ratings/import', {
    config: { role: 'write' },
    bodyLimit: MAX_RATING_BYTES,
    schema: {
      tags,
      summary: 'Import rating tables from a CSV or XLSX file, all or nothing',
      description:
        'The body is the file. A table replaces the one with its station and `valid_from`. A problem of status 422 lists each error by row and column.',
      querystring: z.strictObject({
        network: inRows,
        station: inRows,
        name: inRows,
        valid_from: inRows,
        valid_to: inRows,
        dry_run: toggle.default(false),
      }),
    },
    async handler({ query: { dry_run, ...defaults }, body, identity }) {
      await editor.registry.catchUp();
      const file = await readRatings(editor, (body as Buffer) ?? Buffer.alloc(0), defaults);
      if (file.error_count === 0) await checkOverlaps(store, file);

      const { ratings: tables, ...report } = file;
      if (report.error_count > 0) {
        const errors = report.error_count === 1 ? 'an error' : `${report.error_count} errors`;
        throw new Problem(422, `the file has ${errors}, so nothing was imported`, report);
      }
      if (!dry_run) await write(store, tables, identity.name);

      const points = tables.reduce((sum, { stages }) => sum + stages.length, 0);
      return { tables: tables.length, points, applied: !dry_run, ...report };
    },
  });

  app.delete('/ratings/:network/:station', {
    config: { role: 'write' },
    schema: {
      tags,
      summary: 'Remove a rating table',
      params: stationPath,
      querystring: z.strictObject({ valid_from: instant.describe('As the list gives it.') }),
    },
    async handler({ params, query: { valid_from }, identity }, reply) {
      const id = editor.identify(params.network, params.station);
      const stored = await storedRatings(store, new Conditions().equal({ ...id }));
      const table = stored.find((one) => one.valid_from === valid_from);
      if (!table) {
        const from = formatTime(valid_from);
        throw new Problem(404, `${stationKey(id)} has no rating table that is valid from ${from}`);
      }
      await write(store, [{ ...table, is_removed: true }], identity.name);
      reply.code(204);
    },
  });
};

type Head = StationId & Pick<Rating, 'valid_from' | 'valid_to'>;

async function storedRatings(store: Store, where: Conditions): Promise<Head[]> {
  const rows = await store.rows<StationId & { valid_from: string; valid_to: string | null }>(
    `SELECT network, station, valid_from, valid_to FROM ratings WHERE ${where.sql}`,
    where.parameters,
  );
  return rows.map((row) => ({
    ...row,
    valid_from: parseTime(row.valid_from) as number,
    valid_to: parseTime(row.valid_to ?? '') ?? null,
  }));
}

/** Among the file's tables, and between them and the stored ones that they do not replace. */
async function checkOverlaps(store: Store, file: RatingFile): Promise<void> {
  const byStation = new Map(file.ratings.map((one) => [stationKey(one), new Map<number, Head>()]));
  for (const table of [...(await storedRatings(store, new Conditions())), ...file.ratings]) {
    byStation.get(stationKey(table))?.set(table.valid_from, table);
  }

  for (const [key, tables] of byStation) {
    const inOrder = [...tables.values()].sort((a, b) => a.valid_from - b.valid_from);
    inOrder.forEach((table, index) => {
      const before = inOrder[index - 1];
      const overlap = before && overlapOf(before, table);
      if (!overlap) return;
      file.errors.push({ row: 0, column: '', reason: `at ${key}, ${overlap}` });
      file.error_count++;
    });
  }
}

function write(
  store: Store,
  tables: readonly (Head & { is_removed?: boolean })[],
  actor: string,
): Promise<void> {
  const stamp = { updated_at: formatTime(now()), updated_by: actor };
  const rows = tables.map((table) => ({
    ...table,
    ...stamp,
    valid_from: formatTime(table.valid_from),
    valid_to: table.valid_to === null ? null : formatTime(table.valid_to),
  }));
  return store.insert('rating_entries', 'JSONEachRow', jsonLines(rows));
}
