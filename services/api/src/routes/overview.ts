import { readFile } from 'node:fs/promises';
import { messageOf, now } from '@thalweg/runtime';
import { formatTime, SECOND, stationKey } from '@thalweg/schemas';
import { z } from 'zod';
import { STATES, searchDirectory, stationStatus, statusesOf } from '../console/directory.ts';
import { FlowGauge } from '../console/flow.ts';
import { mapWindow, place, placesIn } from '../console/places.ts';
import {
  cause,
  countCauses,
  countRecentMessages,
  countStates,
  highestRivers,
  river,
  stateCount,
} from '../console/summary.ts';
import type { Routes } from '../parts.ts';
import { Problem } from '../problems.ts';
import { normalised, pageOf, paging, stationFilter, stationPath } from '../shapes.ts';

const tags = ['overview'];
const config = { role: 'read' as const };

/** However many consoles are open, the figures are worked out no more often than this. */
const SHARED_FOR = 3 * SECOND;

const figures = z.object({
  time: z.iso.datetime(),
  problems: z.array(z.string()).describe('As /readyz has them.'),
  states: z.array(stateCount),
  messages_per_minute: z.number(),
  recent_messages: z.array(z.number()).describe('Stored for each of the last 60 minutes.'),
  lag: z
    .record(z.string(), z.number())
    .nullable()
    .describe('Records that each stage has yet to finish. Null if the log does not answer.'),
  dead_letters: z.array(cause),
  rivers: z.array(river).describe('The gauges that stand highest against their warning levels.'),
});

type Figures = z.output<typeof figures>;

export const overview: Routes = (app, { store, log, topics, editor, settings, problems }) => {
  const gauge = new FlowGauge(log, topics);
  let shared: { figures: Promise<Figures>; until: number } | undefined;

  async function gather(): Promise<Figures> {
    const [flow, found] = await Promise.all([gauge.read(), problems()]);
    // One after the other, to leave the store's other readers free.
    const recent = await countRecentMessages(store);
    return {
      time: formatTime(now()),
      problems: found,
      states: await countStates(store),
      messages_per_minute: flow.perMinute ?? recent.at(-1) ?? 0,
      recent_messages: recent,
      lag: flow.lag,
      dead_letters: await countCauses(store),
      rivers: await highestRivers(store),
    };
  }

  app.get('/overview', {
    config,
    schema: { tags, summary: 'How the whole system is doing', response: { 200: figures } },
    handler() {
      if (shared && now() < shared.until) return shared.figures;
      const fresh = { figures: gather(), until: Number.POSITIVE_INFINITY };
      shared = fresh;
      return fresh.figures.finally(() => {
        fresh.until = now() + SHARED_FOR;
      });
    },
  });

  app.get('/dead-letters/causes', {
    config,
    schema: {
      tags: ['messages'],
      summary: 'Count the dead letters of each cause',
      response: { 200: z.object({ items: z.array(cause) }) },
    },
    handler: async () => ({ items: await countCauses(store) }),
  });

  app.get('/directory', {
    config,
    schema: {
      tags,
      summary: 'Search the stations that are registered or have readings, with their states',
      querystring: z.strictObject({
        network: stationFilter.network,
        search: z
          .string()
          .max(200)
          .optional()
          .describe('Words that must each be in the address, name, code or region.'),
        state: z.enum(STATES).optional(),
        ...paging(200),
      }),
      response: { 200: pageOf(stationStatus) },
    },
    handler: ({ query }) => searchDirectory(store, query),
  });

  app.get('/directory/:network/:station', {
    config,
    schema: {
      tags,
      summary: 'The state of one station',
      params: stationPath,
      response: { 200: stationStatus },
    },
    async handler({ params }) {
      const id = normalised(editor, params);
      const [status] = await statusesOf(store, [id]);
      if (status) return status;
      throw new Problem(404, `${stationKey(id)} is not in the registry, and has no readings`);
    },
  });

  app.get('/map', {
    config,
    schema: { tags, summary: 'What to draw under the stations: tiles and GeoJSON, if configured' },
    async handler() {
      const { tiles = null, attribution, overlayFile } = settings.map;
      return { tiles, attribution, overlay: overlayFile ? await readOverlay(overlayFile) : null };
    },
  });

  app.get('/map/places', {
    config,
    schema: {
      tags,
      summary: 'The stations in a window of the map. Over 400 are gathered into cells',
      querystring: mapWindow,
      response: { 200: z.object({ items: z.array(place) }) },
    },
    handler: async ({ query }) => ({ items: await placesIn(store, query) }),
  });
};

async function readOverlay(file: string): Promise<object> {
  try {
    const text = (await readFile(file, 'utf8')).replace(/^\ufeff/, '');
    return z.looseObject({ type: z.string() }).parse(JSON.parse(text));
  } catch (error) {
    const isMissing = error instanceof Error && 'syscall' in error;
    const reason = isMissing ? messageOf(error) : 'expected GeoJSON';
    throw new Problem(500, `api.map.overlayFile: ${reason}`);
  }
}
