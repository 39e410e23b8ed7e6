import { tarOf } from '@thalweg/formats';
import { now } from '@thalweg/runtime';
import { formatTime, SECOND } from '@thalweg/schemas';
import { type Store, seriesId, seriesPath, streamParquet } from '@thalweg/store';
import { z } from 'zod';
import { btsFilesOf } from '../export/bts.ts';
import { type Choice, type ChosenSeries, choose } from '../export/chosen.ts';
import { csvOf } from '../export/csv.ts';
import { contradictionIn, type ExportOrder, exportOrder, exportScope } from '../export/order.ts';
import { watermlOf } from '../export/waterml.ts';
import type { Routes } from '../parts.ts';
import { Problem } from '../problems.ts';
import { streamOf } from '../streaming.ts';

const tags = ['export'];

const listedSeries = z.object({
  id: z.string().describe('Also its ZRID in TSTP.'),
  network: z.string(),
  station: z.string(),
  quantity: z.string(),
  channel: z.string(),
  interval_s: z.number(),
  unit: z.string(),
  first_time: z.iso.datetime(),
  last_time: z.iso.datetime(),
  readings: z.number().describe('At most so many: one that was sent twice counts twice.'),
  path: z.string().describe('A safe, relative name for its file, without an extension.'),
});

type ListedSeries = z.output<typeof listedSeries>;

interface Download {
  extension: string;
  type: string;
  contents: AsyncIterable<Buffer | string>;
}

export const exporting: Routes = (app, { store, editor }) => {
  app.get('/export/series', {
    config: { role: 'read' },
    schema: {
      tags,
      summary: 'List the series that an export would hold',
      querystring: exportScope,
      response: { 200: z.object({ items: z.array(listedSeries) }) },
    },
    handler: async ({ query }) => ({
      items: (await choose(store, editor, query)).series.map(listed),
    }),
  });

  app.get('/export', {
    config: { role: 'read' },
    schema: {
      tags,
      summary: 'Download readings as CSV, Parquet, WaterML 2.0 or BinaryTimeseries',
      description:
        'Several series as `bts` come as a tar archive. For a display of progress, the header ' +
        '`x-readings` says how many readings to expect at most.',
      querystring: exportOrder,
    },
    async handler({ query }, reply) {
      const contradiction = contradictionIn(query);
      if (contradiction) throw new Problem(400, contradiction);

      const choice = await choose(store, editor, query);
      const { extension, type, contents } = await downloadOf(store, choice, query);
      const stream = await streamOf(contents);
      const readings = choice.series.reduce((sum, { extent }) => sum + extent.count, 0);

      reply.type(type).header('x-readings', readings);
      reply.header('content-disposition', `attachment; filename="thalweg.${extension}"`);
      return stream;
    },
  });
};

async function downloadOf(store: Store, choice: Choice, order: ExportOrder): Promise<Download> {
  switch (order.format) {
    case 'csv': {
      const contents = csvOf(store, choice, order);
      return { extension: 'csv', type: 'text/csv; charset=utf-8', contents };
    }
    case 'waterml':
      return { extension: 'xml', type: 'application/xml', contents: watermlOf(store, choice) };
    case 'parquet': {
      const contents = streamParquet(store, choice.search, choice.span);
      return { extension: 'parquet', type: 'application/vnd.apache.parquet', contents };
    }
    case 'bts': {
      const files = await btsFilesOf(store, choice, order);
      const only = files.length === 1 ? files[0] : undefined;
      return only
        ? { extension: 'bts', type: 'application/octet-stream', contents: only.contents() }
        : { extension: 'tar', type: 'application/x-tar', contents: tarOf(files, now()) };
    }
  }
}

function listed({ key, unit, extent }: ChosenSeries): ListedSeries {
  const { network, station, quantity, channel, interval } = key;
  return {
    id: seriesId(key),
    network,
    station,
    quantity,
    channel,
    interval_s: interval / SECOND,
    unit,
    first_time: formatTime(extent.from),
    last_time: formatTime(extent.to),
    readings: extent.count,
    path: seriesPath(key),
  };
}
