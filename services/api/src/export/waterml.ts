import { waterml } from '@thalweg/formats';
import { now } from '@thalweg/runtime';
import { isQuantity, QUANTITIES } from '@thalweg/schemas';
import { readInFull, type Store } from '@thalweg/store';
import type { Choice, ChosenSeries } from './chosen.ts';

/** One collection, with an observation for each series. */
export async function* watermlOf(store: Store, { series, span }: Choice) {
  yield waterml.openCollection(now());

  let open: ChosenSeries | undefined;
  let count = 0;
  for await (const page of readInFull(store, series, span)) {
    if (page.series !== open) {
      if (open) yield waterml.CLOSE_OBSERVATION;
      open = page.series;
      yield waterml.openObservation(++count, observationOf(open));
    }
    yield page.readings.map(waterml.measurement).join('');
  }

  if (open) yield waterml.CLOSE_OBSERVATION;
  yield waterml.CLOSE_COLLECTION;
}

function observationOf(series: ChosenSeries): waterml.Observation {
  const { key, unit, name, longitude, latitude, extent } = series;
  const { network, station, quantity, channel, code, interval } = key;
  const { kind, english } = QUANTITIES[isQuantity(quantity) ? quantity : 'unmapped'];
  return {
    point: { network, station, name, longitude, latitude },
    quantity: code === '' ? quantity : `${quantity}.${code}`,
    title: english,
    kind,
    channel,
    unit,
    interval,
    first: extent.from,
    last: extent.to,
  };
}
