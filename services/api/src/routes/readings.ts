import { toggle } from '@thalweg/protocols';
import { Conditions, type Page, readPage } from '@thalweg/store';
import { z } from 'zod';
import type { Routes } from '../parts.ts';
import { normalised, pageOf, paging, period, stationFilter } from '../shapes.ts';

const tags = ['readings'];
const seriesFilter = { quantity: z.string().optional(), channel: z.string().optional() };

const series = z.object({
  network: z.string(),
  station: z.string(),
  quantity: z.string(),
  channel: z.string(),
  code: z.string(),
  unit: z.string(),
  interval_s: z.number(),
});

const reading = series.extend({
  time: z.iso.datetime(),
  value: z.union([z.number(), z.string()]).nullable().describe('A decimal in text, for meters.'),
  flags: z.array(z.string()),
  received_at: z.iso.datetime(),
});

const SERIES_ORDER = {
  network: 'String',
  station: 'String',
  quantity: 'String',
  channel: 'String',
  interval_s: 'Float64',
  code: 'String',
};

export const readings: Routes = (app, { store, editor }) => {
  const anySeries = z.strictObject({ ...stationFilter, ...seriesFilter, ...paging(10_000) });

  function readLatest<Row extends object>(
    select: string,
    query: z.output<typeof anySeries>,
  ): Promise<Page<Row>> {
    const { limit, after, ...filter } = normalised(editor, query);
    const where = new Conditions().equal(filter);
    return readPage<Row>(store, {
      select,
      from: 'latest_readings',
      where,
      order: SERIES_ORDER,
      limit,
      after,
    });
  }

  app.get('/series', {
    config: { role: 'read' },
    schema: {
      tags,
      summary: 'List the series that have readings',
      querystring: anySeries,
      response: {
        200: pageOf(series.extend({ is_meter: z.boolean(), last_time: z.iso.datetime() })),
      },
    },
    handler: ({ query }) =>
      readLatest(`${Object.keys(series.shape)}, is_meter, time AS last_time`, query),
  });

  app.get('/latest', {
    config: { role: 'read' },
    schema: {
      tags,
      summary: 'The latest value of each series',
      querystring: anySeries,
      response: { 200: pageOf(reading) },
    },
    async handler({ query }) {
      type Row = { value: number | null; exact_value: string | null };
      const { items, next } = await readLatest<Row>(
        `${Object.keys(reading.shape)}, exact_value`,
        query,
      );
      const exact = ({ exact_value, ...row }: Row): object => ({
        ...row,
        value: exact_value ?? row.value,
      });
      return { items: items.map(exact), next };
    },
  });

  for (const view of ['observations', 'meter_readings']) {
    app.get(`/${view.replace('_', '-')}`, {
      config: { role: 'read' },
      schema: {
        tags,
        summary: `One station's rows of ${view}, by time`,
        querystring: z.strictObject({
          network: stationFilter.network.unwrap(),
          station: stationFilter.station.unwrap(),
          ...seriesFilter,
          ...period,
          newest_first: toggle.default(false),
          ...paging(10_000),
        }),
        response: { 200: pageOf(reading) },
      },
      handler({ query }) {
        const { from, to, limit, after, newest_first, ...filter } = normalised(editor, query);
        return readPage(store, {
          select: `${Object.keys(reading.shape)}, relayed_by`,
          from: view,
          where: new Conditions().equal(filter).during('time', { from, to }),
          order: { time: 'DateTime64', ...SERIES_ORDER },
          isDescending: newest_first,
          limit,
          after,
        });
      },
    });
  }
};
