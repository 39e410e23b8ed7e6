// Stations on the map. Where there are too many to draw, neighbours become one mark.
import type { Store } from '@thalweg/store';
import { z } from 'zod';
import { STATES, statusTable } from './directory.ts';

const degrees = z.coerce.number().min(-720).max(720);

export const mapWindow = z.strictObject({
  west: degrees.default(-180),
  south: degrees.default(-90),
  east: degrees.default(180),
  north: degrees.default(90),
});

export const place = z.object({
  stations: z.number().describe('How many the mark stands for. The rest is about the worst one.'),
  network: z.string(),
  station: z.string(),
  name: z.string(),
  is_meter: z.boolean(),
  state: z.enum(STATES),
  longitude: z.number(),
  latitude: z.number(),
});

const MAX_SINGLE_MARKS = 400;
const CELLS_ACROSS = 24;

export async function placesIn(
  store: Store,
  window: z.output<typeof mapWindow>,
): Promise<z.output<typeof place>[]> {
  const inWindow = `stations
    WHERE longitude BETWEEN {west:Float64} AND {east:Float64}
      AND latitude BETWEEN {south:Float64} AND {north:Float64}`;
  const [{ count = 0, span = 0 } = {}] = await store.rows<{ count?: number; span?: number }>(
    `SELECT count() AS count, ifNull(
      greatest(max(longitude) - min(longitude), max(latitude) - min(latitude)), 0
    ) AS span FROM ${inWindow}`,
    window,
  );

  // A power of two, so that marks stay where they are while the map is dragged.
  const cell = 2 ** Math.ceil(Math.log2(Math.max(span, 1e-6) / CELLS_ACROSS));
  const mark =
    count > MAX_SINGLE_MARKS
      ? 'floor(one.longitude / {cell:Float64}), floor(one.latitude / {cell:Float64})'
      : 'one.network, one.station';

  return store.rows(
    `WITH argMin(
      (one.network, one.station, one.name, one.is_meter, one.state),
      (indexOf({states:Array(String)}, one.state), one.network, one.station)
    ) AS worst
    SELECT
      count() AS stations, worst.1 AS network, worst.2 AS station, worst.3 AS name,
      toBool(worst.4) AS is_meter, worst.5 AS state,
      avg(one.longitude) AS longitude, avg(one.latitude) AS latitude
    FROM ${statusTable(`(network, station) IN (SELECT network, station FROM ${inWindow})`)} AS one
    GROUP BY ${mark} ORDER BY network, station`,
    { ...window, cell, states: STATES },
  );
}
