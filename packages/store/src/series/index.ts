export { describeSeries, parseSeriesId, type SeriesKey, seriesId, type TimeSpan } from './key.ts';
export {
  type Extent,
  extentsOf,
  findSeries,
  type KnownSeries,
  SERIES_AT_ONCE,
  type SeriesSearch,
} from './listing.ts';
export { seriesPath } from './path.ts';
export { type FullReading, readInFull, streamParquet } from './readings.ts';
export { isSelected, type Selection } from './selection.ts';
export * from './sink-ledger.ts';
export { takenBack } from './taken-back.ts';
export * from './tstp-attributes.ts';
export * from './tstp-edits.ts';
export { readValues, withNeighbours } from './values.ts';
