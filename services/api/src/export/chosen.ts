import { parseStationKey, stationKey } from '@thalweg/schemas';
import { InvalidStation, type StationEditor } from '@thalweg/stations';
import {
  type Extent,
  extentsOf,
  findSeries,
  type KnownSeries,
  SERIES_AT_ONCE,
  type SeriesSearch,
  type Store,
  seriesId,
  type TimeSpan,
} from '@thalweg/store';
import { Problem } from '../problems.ts';
import type { ExportScope } from './order.ts';

const MAX_SERIES = 1_000_000;

export interface ChosenSeries extends KnownSeries {
  extent: Extent;
}

/** What an export is of. */
export interface Choice {
  search: SeriesSearch;
  span: TimeSpan;
  /** Those that have readings in the span. */
  series: ChosenSeries[];
}

export async function choose(store: Store, editor: StationEditor, scope: ExportScope) {
  const { network, quantity, from = -Infinity, to = Infinity } = scope;
  if (from >= to) throw new Problem(400, 'from: must lie before to');

  const stations = scope.station?.flatMap((given) => spellingsOf(editor, given, network));
  const search = { network, stations, quantities: quantity, key: scope.series };
  const choice: Choice = { search, span: { from, to: to - 1 }, series: [] };

  const measure = async (batch: KnownSeries[]) => {
    const keys = batch.map(({ key }) => key);
    const extents = await extentsOf(store, keys, choice.span);
    for (const known of batch) {
      const extent = extents.get(seriesId(known.key));
      if (extent) choice.series.push({ ...known, extent });
    }
    if (choice.series.length > MAX_SERIES) {
      throw new Problem(422, `more than ${MAX_SERIES} series match: export them in parts`);
    }
  };

  const batch: KnownSeries[] = [];
  for await (const known of findSeries(store, search)) {
    if (batch.push(known) === SERIES_AT_ONCE) await measure(batch.splice(0));
  }
  await measure(batch);

  if (choice.series.length > 0) return choice;
  throw new Problem(404, 'no readings match those stations, quantities and times');
}

/** A station as it was given, and as its network writes it. */
function spellingsOf(editor: StationEditor, given: string, network: string | undefined): string[] {
  const named = given.includes('/') ? parseStationKey(given) : { network, station: given };
  if (!named.network || given.includes('*')) return [given];
  try {
    return [given, stationKey(editor.identify(named.network, named.station))];
  } catch (error) {
    if (error instanceof InvalidStation) return [given];
    throw error;
  }
}
