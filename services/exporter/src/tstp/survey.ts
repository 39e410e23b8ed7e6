import { tstp } from '@thalweg/formats';
import { SECOND } from '@thalweg/schemas';
import {
  type EditHead,
  type EditSummary,
  extentsOf,
  type Store,
  TstpEdits,
  type TstpList,
} from '@thalweg/store';
import type { Series } from './catalogue.ts';

/** How far the data of some series reaches, in time and in quality (clause 4.1). */
export async function listingsOf(store: Store, batch: Series[]): Promise<tstp.Listing[]> {
  const edits = new TstpEdits(store);
  const summaries = await edits.summaries(batch.map(({ zrid }) => zrid));
  const keys = batch.flatMap(({ key }) => key ?? []);
  const extents = await extentsOf(store, keys, tstp.ALL_TIME);

  const listings: tstp.Listing[] = [];
  for (const series of batch) {
    const { zrid, attributes, key } = series;
    let edited: Layered[] = summaries.filter((summary) => summary.zrid === zrid);
    if (summaries.some((summary) => summary.zrid === zrid && summary.hasErased)) {
      edited = remaining(series, await edits.heads(zrid));
    }

    const extent = extents.get(zrid);
    const readings = extent ? [{ from: extent.from - (key?.interval ?? 0), to: extent.to }] : [];
    listings.push({
      zrid,
      attributes,
      focus: enclosing([...readings, ...edited.filter(({ list }) => list === 'numbers')]),
      textFocus: enclosing(edited.filter(({ list }) => list === 'texts')),
      maxQuality: highestQuality(edited),
    });
  }
  return listings;
}

type Layered = Pick<EditSummary, 'list' | 'from' | 'to' | 'maxQuality'>;

/** The parts of a series' PUTs that show. Any other is erased, or lies beneath one of these. */
export function remaining({ shape }: Series, heads: EditHead[]): Layered[] {
  return (['numbers', 'texts'] as TstpList[]).flatMap((list) => {
    const own = heads.filter((head) => head.list === list);
    return tstp
      .piecesOf(own, list === 'texts' ? 'momentary' : shape)
      .flatMap(({ from, to, source }) =>
        source ? { list, from, to, maxQuality: source.quality } : [],
      );
  });
}

export function highestQuality(parts: Layered[]): number {
  return parts.reduce((highest, { maxQuality }) => Math.max(highest, maxQuality), 0);
}

/** In whole seconds, so that a client which sends it back gets the last reading too. */
function enclosing(spans: tstp.Span[]): tstp.Span | undefined {
  if (spans.length === 0) return undefined;
  const from = spans.reduce((earliest, span) => Math.min(earliest, span.from), Infinity);
  const to = spans.reduce((latest, span) => Math.max(latest, span.to), -Infinity);
  return { from, to: Math.ceil(to / SECOND) * SECOND };
}
