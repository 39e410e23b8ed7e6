import { tstp } from '@thalweg/formats';
import { readValues, type SeriesKey, type Store } from '@thalweg/store';

/** Only rain is sent in windows that slide. A meter's amounts are never altered. */
export function maySlide({ quantity, interval }: SeriesKey): boolean {
  return quantity === 'precipitation' && interval > 0;
}

/** A station's readings as TSTP can hold them. They may reach beyond the span. */
export function readPairs(store: Store, key: SeriesKey, span: tstp.Span): tstp.Points {
  if (!maySlide(key)) return readValues(store, key, span);

  const margin = tstp.SLIDING_REACH * key.interval;
  const wider = { from: span.from - margin, to: span.to + margin };
  return tstp.withoutOverlaps(readValues(store, key, wider), key.interval);
}
