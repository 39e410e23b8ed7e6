import { bts, FormatError, type TarEntry } from '@thalweg/formats';
import { describeSeries, readValues, type Store, seriesPath } from '@thalweg/store';
import { Problem } from '../problems.ts';
import type { Choice } from './chosen.ts';
import type { ExportOrder } from './order.ts';

/** A file for each series. All are laid out first, so an irregular one stops the export at once. */
export async function btsFilesOf(store: Store, { series }: Choice, order: ExportOrder) {
  const files: TarEntry[] = [];
  for (const { key, extent } of series) {
    const readings = () => readValues(store, key, extent);
    const grid = await bts.gridOf(readings(), key.interval, order).catch((error) => {
      if (!(error instanceof FormatError)) throw error;
      throw new Problem(422, `${describeSeries(key)}: ${error.reason}`);
    });
    if (!grid) continue;

    files.push({
      path: `${seriesPath(key)}.bts`,
      size: bts.sizeOf(grid),
      contents: () => bts.writeFile(readings(), grid, order.aggregate, order.layout ?? 'released'),
    });
  }
  return files;
}
