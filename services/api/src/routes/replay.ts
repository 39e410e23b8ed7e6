import { instant } from '@thalweg/protocols';
import { messageOf } from '@thalweg/runtime';
import { type Micros, parseStationKey, type StationId } from '@thalweg/schemas';
import { z } from 'zod';
import type { Routes } from '../parts.ts';
import { Problem } from '../problems.ts';
import { normalised, stationFilter } from '../shapes.ts';
import { signalOf, streamOf } from '../streaming.ts';

export interface ReplayOrder {
  from: Micros;
  to: Micros;
  network?: string;
  station?: string;
  deadLetters: boolean;
  code?: string;
  dryRun: boolean;
}

const order = z.strictObject({
  from: instant.describe('Of the arrival time: ISO 8601 with a zone, or a date in UTC.'),
  to: instant.describe('The first arrival time that is not included.'),
  ...stationFilter,
  dead_letters: z.boolean().default(false).describe('Only what stands in dead letters.'),
  code: z.string().optional().describe('Only the dead letters with this cause.'),
  dry_run: z.boolean().default(false),
});

/** As everywhere, a station may be written as NETWORK/ADDRESS. */
function senderOf({ network, station = '' }: Partial<StationId>): StationId | undefined {
  const isKey =
    network === undefined ? station.indexOf('/') > 0 : station.startsWith(`${network}/`);
  return isKey ? parseStationKey(station) : undefined;
}

export const replay: Routes = (app, parts) => {
  app.post('/replay', {
    config: { role: 'write' },
    schema: {
      tags: ['messages'],
      summary: 'Decode stored messages again',
      description:
        'It answers with lines of JSON until one has `finished` or `error`. Hanging up stops it.',
      body: order,
    },
    async handler({ body, identity }, reply) {
      if (body.from >= body.to) throw new Problem(400, 'expected `from` to be before `to`');
      const {
        dead_letters,
        dry_run: dryRun,
        ...rest
      } = normalised(parts.editor, { ...body, ...senderOf(body) });
      const deadLetters = dead_letters || rest.code !== undefined;
      if (!dryRun) parts.logger.info({ ...rest, deadLetters }, `${identity.name} starts a replay`);

      async function* lines(): AsyncGenerator<string> {
        try {
          for await (const progress of parts.replay(
            { ...rest, deadLetters, dryRun },
            signalOf(reply),
          )) {
            yield `${JSON.stringify(progress)}\n`;
          }
        } catch (error) {
          yield `${JSON.stringify({ error: messageOf(error) })}\n`;
        }
      }
      reply.type('application/x-ndjson');
      return streamOf(lines());
    },
  });
};
