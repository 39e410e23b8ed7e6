import { instant } from '@thalweg/protocols';
import { now } from '@thalweg/runtime';
import {
  HOUR,
  MILLISECOND,
  type Micros,
  SECOND,
  type StationId,
  stationKey,
} from '@thalweg/schemas';
import type { StationEditor } from '@thalweg/stations';
import { Conditions, type Store } from '@thalweg/store';
import { z } from 'zod';
import {
  bar,
  barsOf,
  barWidthOf,
  bucketsOf,
  listedReading,
  listReadings,
  type Plotted,
} from '../console/plot.ts';
import { point, traceOf } from '../console/trace.ts';
import type { Routes } from '../parts.ts';
import { Problem } from '../problems.ts';
import { normalised, pageOf, paging, stationPath } from '../shapes.ts';

const tags = ['plots'];
const config = { role: 'read' as const };
const path = '/stations/:network/:station';

/** Within the range of ClickHouse's times, with room for the margins. */
const bounded = instant.refine(
  (time) => time >= Date.UTC(1920, 0) * MILLISECOND && time <= Date.UTC(2200, 0) * MILLISECOND,
  'expected a time from 1920 to 2200',
);

const choice = z.strictObject({
  source: z
    .enum(['observations', 'meter', 'level', 'rain'])
    .default('observations')
    .describe('`level` and `rain` join all the forms in which the station sends those.'),
  quantity: z.string().max(100).optional().describe('For `observations` and `meter`.'),
  channel: z.string().max(200).default(''),
  interval_s: z.coerce.number().min(0).default(0),
  code: z.string().max(200).optional().describe('For the quantity `unmapped`.'),
  from: bounded,
  to: bounded,
  steps: z.coerce.number().int().min(10).max(2000).default(500).describe('Of the time axis.'),
});

const trace = z.object({
  points: z.array(point).describe('Real readings: the first, last and extremes of each step.'),
  gaps: z.array(z.tuple([z.number(), z.number()])),
  readings: z.number().describe('How many the points stand for.'),
});

const consumption = z.object({
  quantity: z.string(),
  channel: z.string(),
  start: z.iso.date().describe("In the meter's zone."),
  volume: z.string().nullable().describe('A decimal, in m3.'),
  flags: z.array(z.string()),
});

const CONSUMPTION = { day: 'daily_consumption', month: 'monthly_consumption' };

export const plots: Routes = (app, { store, editor }) => {
  app.get(`${path}/trace`, {
    config,
    schema: {
      tags,
      summary: 'A series thinned for a chart, with its peaks, gaps and flags',
      description: 'Times are Unix milliseconds. It reaches a little beyond the period.',
      params: stationPath,
      querystring: choice.extend({
        source: choice.shape.source.unwrap().exclude(['rain']).default('observations'),
      }),
      response: { 200: trace },
    },
    async handler({ params, query }) {
      const id = normalised(editor, params);
      const plotted = plottedOf(id, query);
      const interval = (editor.show(id)?.report_interval_s ?? 0) * SECOND;

      // The margin lets the line run to the edges of the chart.
      const width = (query.to - query.from) / query.steps;
      const margin = Math.round(Math.min(Math.max(interval, HOUR), 100 * width) + width);
      const wider = { ...plotted, from: query.from - margin, to: query.to + margin };

      return traceOf(await bucketsOf(store, wider, width), {
        intervalMs: interval / MILLISECOND || undefined,
        until: Math.floor(Math.min(query.to, now()) / MILLISECOND),
      });
    },
  });

  app.get(`${path}/bars`, {
    config,
    schema: {
      tags,
      summary: 'Rain or other amounts, summed over round steps for a chart',
      description: 'Times are Unix milliseconds.',
      params: stationPath,
      querystring: choice.extend({
        source: choice.shape.source.unwrap().exclude(['level']).default('rain'),
      }),
      response: { 200: z.object({ step_s: z.number(), bars: z.array(bar) }) },
    },
    async handler({ params, query }) {
      const id = normalised(editor, params);
      const plotted = plottedOf(id, query);
      const width = barWidthOf(query.to - query.from, query.steps);
      const origin = await dayStartOf(store, editor, plotted);
      return { step_s: width / SECOND, bars: await barsOf(store, plotted, { width, origin }) };
    },
  });

  app.get(`${path}/readings`, {
    config,
    schema: {
      tags,
      summary: 'The readings of one series, newest first, with the quality checks that they fail',
      params: stationPath,
      querystring: choice.pick({ channel: true, interval_s: true, code: true }).extend({
        source: z.enum(['observations', 'meter']).default('observations'),
        quantity: z.string().max(100),
        to: bounded.optional(),
        ...paging(),
      }),
      response: { 200: pageOf(listedReading) },
    },
    handler: ({ params, query: { limit, after, ...series } }) =>
      listReadings(store, { ...normalised(editor, params), ...series }, { limit, after }),
  });

  app.get(`${path}/consumption`, {
    config,
    schema: {
      tags,
      summary: "A meter's consumption in its latest days or months, newest first",
      params: stationPath,
      querystring: z.strictObject({
        per: z.enum(['day', 'month']).default('day'),
        limit: z.coerce.number().int().min(1).max(1000).default(31).describe('For each register.'),
      }),
      response: { 200: z.object({ items: z.array(consumption) }) },
    },
    async handler({ params, query: { per, limit } }) {
      const { sql, parameters } = new Conditions().equal(normalised(editor, params));
      const items = await store.rows<z.output<typeof consumption>>(
        `SELECT quantity, channel, ${per} AS start, volume, flags FROM ${CONSUMPTION[per]}
        WHERE ${sql} ORDER BY start DESC, quantity, channel LIMIT ${limit} BY quantity, channel`,
        parameters,
      );
      return { items };
    },
  });
};

function plottedOf(id: StationId, query: z.output<typeof choice>): Plotted {
  const { source, quantity, channel, interval_s, code, from, to } = query;
  if (to - from < SECOND) throw new Problem(400, 'expected `from` to be before `to`');

  if (source === 'level') return { ...id, source, from, to };
  if (source === 'rain') return { ...id, source, channel, from, to };
  if (quantity === undefined) throw new Problem(400, `quantity: is needed for ${source}`);
  return { ...id, source, quantity, channel, interval_s, code, from, to };
}

/** A time at which the station's day starts: midnight for a meter, else the hydrological day. */
async function dayStartOf(store: Store, editor: StationEditor, plotted: Plotted): Promise<Micros> {
  const { network, station, source, to } = plotted;
  const listener = editor.listeners.ofNetwork(network);
  const entry = editor.registry.stations.get(stationKey({ network, station }));
  const settings =
    listener && entry ? editor.registry.settingsOf(listener, entry) : listener?.settings;
  const offset = (settings?.timeZone.toWallClock(to) ?? to) - to;
  if (source === 'meter') return -offset;

  // The summaries go by this view, so a day's bar is the day that they have.
  const { sql, parameters } = new Conditions().equal({ network, station });
  const [rules] = await store.rows<{ day_start_s: number }>(
    `SELECT day_start_s FROM station_rules WHERE ${sql}`,
    parameters,
  );
  return (rules?.day_start_s ?? 0) * SECOND - offset;
}
