import { z } from 'zod';

/** A scheme, a host, and a path with the tile's numbers. `{s}` may stand for a first label. */
const TILE_URL =
  /^(https?:\/\/(?:\{s\}\.)?[\w.-]+(?::\d+)?)\/(?=.*\{z\})(?=.*\{x\})(?=.*\{-?y\})\S+$/;

export const mapSettings = z
  .strictObject({
    tiles: z
      .string()
      .regex(TILE_URL, 'expected an address such as http://HOST/{z}/{x}/{y}.png')
      .optional()
      .describe(
        'Where browsers fetch map tiles, with `{z}`, `{x}` and `{y}`. By default, nowhere.',
      ),
    attribution: z.string().default('').describe('The credit for the map, as plain text.'),
    overlayFile: z
      .string()
      .optional()
      .describe(
        'A GeoJSON file of rivers (lines) and basins (polygons), to draw under the stations.',
      ),
  })
  .prefault({});

export type MapSettings = z.output<typeof mapSettings>;

/** The tile server, as a source of a Content-Security-Policy. */
export function tileSourceOf({ tiles = '' }: MapSettings): string {
  return TILE_URL.exec(tiles)?.[1]?.replace('{s}', '*') ?? '';
}
