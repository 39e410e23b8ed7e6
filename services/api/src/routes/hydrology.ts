import { toggle } from '@thalweg/protocols';
import { type Micros, parseTime } from '@thalweg/schemas';
import { Conditions, readPage, sqlTime } from '@thalweg/store';
import { z } from 'zod';
import type { Routes } from '../parts.ts';
import { normalised, pageOf, paging, period, stationFilter } from '../shapes.ts';

const [EARLIEST, LATEST] = ['1901-01-01', '2200-01-01'].map(parseTime) as [Micros, Micros];

const time = z.iso.datetime();
const names = z.array(z.string());
const optionalNumber = z.number().nullable();
const id = { network: z.string(), station: z.string() };
const series = { quantity: z.string(), channel: z.string(), interval_s: z.number() };
const SERIES_ORDER = { quantity: 'String', channel: 'String', interval_s: 'Float64' };

const quantity = z.string().optional();
const channel = z.string().optional();

interface View {
  path: string;
  summary: string;
  /** Its twin `NAME_between` is the one that is read. */
  name: string;
  filters: Record<string, z.ZodType<string | undefined>>;
  row: Record<string, z.ZodType>;
  /** Its first column is the time that `from` and `to` apply to. */
  order: Record<string, string>;
}

const VIEWS: readonly View[] = [
  {
    path: '/checked-observations',
    summary: "One station's readings, each with the quality checks that it fails",
    name: 'checked_observations',
    filters: { quantity, channel },
    row: {
      ...id,
      ...series,
      code: z.string(),
      unit: z.string(),
      time,
      value: optionalNumber,
      flags: names,
      quality: names,
      received_at: time,
      relayed_by: z.string(),
    },
    order: { time: 'DateTime64', ...SERIES_ORDER, code: 'String' },
  },
  {
    path: '/levels',
    summary: "One station's absolute level, and the discharge by its rating tables",
    name: 'levels',
    filters: {},
    row: {
      ...id,
      time,
      stage: optionalNumber,
      discharge: optionalNumber,
      rating: z.string(),
      flags: names,
      quality: names,
      received_at: time,
    },
    order: { time: 'DateTime64' },
  },
  {
    path: '/rainfall',
    summary: "One station's rain from all its forms, counted once",
    name: 'rainfall',
    filters: { channel },
    row: {
      ...id,
      channel: z.string(),
      start: time,
      time,
      value: z.number().describe('Millimetres.'),
      interval_s: z.number(),
      source: z.string(),
      flags: names,
    },
    order: { time: 'DateTime64', channel: 'String' },
  },
  {
    path: '/summaries',
    summary: "One station's hours, hydrological days or months",
    name: 'summaries',
    filters: { period: z.enum(['hour', 'day', 'month']), quantity, channel },
    row: {
      ...id,
      ...series,
      unit: z.string(),
      local_start: z.string(),
      start: time,
      end: time,
      mean: optionalNumber,
      min: optionalNumber,
      min_time: time.nullable(),
      max: optionalNumber,
      max_time: time.nullable(),
      sum: optionalNumber,
      count: z.number(),
      completeness: optionalNumber,
      flags: names,
    },
    order: { start: 'DateTime64', ...SERIES_ORDER },
  },
];

export const hydrology: Routes = (app, { store, editor }) => {
  for (const view of VIEWS) {
    app.get(view.path, {
      config: { role: 'read' },
      schema: {
        tags: ['hydrology'],
        summary: view.summary,
        querystring: z.strictObject({
          network: stationFilter.network.unwrap(),
          station: stationFilter.station.unwrap(),
          ...view.filters,
          ...period,
          newest_first: toggle.default(false),
          ...paging(10_000),
        }),
        response: { 200: pageOf(z.object(view.row)) },
      },
      handler({ query }) {
        const { from, to, limit, after, newest_first, ...rest } = normalised(editor, query);
        const { period: length, ...filter } = rest as Record<string, string | undefined>;
        const where = new Conditions().equal(filter);

        const bound = (time: Micros): string =>
          where.bind(sqlTime(Math.min(Math.max(time, EARLIEST), LATEST)), 'String');
        const parameters = [`from = ${bound(from ?? EARLIEST)}`, `to = ${bound(to ?? LATEST)}`];
        if (length) parameters.push(`period = ${where.bind(length, 'String')}`);

        return readPage(store, {
          select: Object.keys(view.row).join(),
          from: `${view.name}_between(${parameters})`,
          where,
          order: view.order,
          isDescending: newest_first,
          limit,
          after,
        });
      },
    });
  }
};
