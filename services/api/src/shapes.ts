// Parts of the schemas that many routes share.
import { instant } from '@thalweg/protocols';
import type { StationId } from '@thalweg/schemas';
import type { StationEditor } from '@thalweg/stations';
import { z } from 'zod';

export const stationPath = z.object({ network: z.string(), station: z.string() });

export const stationFilter = {
  network: z.string().max(64).optional(),
  station: z.string().max(128).optional(),
};

export const period = {
  from: instant.optional().describe('ISO 8601 with a zone, or a date in UTC.'),
  to: instant.optional().describe('The first time that is not included.'),
};

type Paging = { limit: z.ZodType<number>; after: z.ZodOptional<z.ZodString> };

export function paging(most = 1000): Paging {
  return {
    limit: z.coerce.number().int().min(1).max(most).default(100),
    after: z.string().max(2000).optional().describe('The `next` of the page before.'),
  };
}

export function pageOf(item: z.ZodType): z.ZodType {
  const next = z.string().nullable().describe('Null on the last page.');
  return z.object({ items: z.array(item), next });
}

/** The filter with its station as the registry writes it, where the network is known. */
export function normalised<Filter extends Partial<StationId>>(
  editor: StationEditor,
  filter: Filter,
): Filter {
  const { network, station } = filter;
  return network && station ? { ...filter, ...editor.identify(network, station) } : filter;
}
