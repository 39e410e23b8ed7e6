// A store with readings in it, for the tests of the hydrological views.
import { parseTime } from '@thalweg/schemas';
import { EmbeddedStore, jsonLines, migrate, recordNetworkZones } from '@thalweg/store';
import { event, load, MIN, series } from '../contract/events.ts';
import { atEnd, scratchFolder } from '../support/scratch.ts';

/** A time on a clock in China. A time of day alone is on 1 July 2026. */
export const china = (text: string) =>
  parseTime(`${text.length === 5 ? `2026-07-01T${text}` : text}+08:00`);

/** Values of one quantity from `start` on, `stepMin` apart. */
export const run = (quantity: string, start: string | number, stepMin: number, values, more = {}) =>
  series('', values, {
    quantity,
    start: typeof start === 'string' ? china(start) : start,
    step_us: stepMin * MIN,
    ...more,
  });

/** Amounts of rain, the first of which ends at `start`. */
export const amounts = (start: string | number, minutes: number, values, stepMin = minutes) =>
  run('precipitation', start, stepMin, values, { interval_us: minutes * MIN });

export async function openBasin() {
  const store = await EmbeddedStore.open(scratchFolder(), 'thalweg');
  atEnd(() => store.close());
  await migrate(store);
  await recordNetworkZones(store, [{ network: 'n', zone_name: '', zone_offset_s: 8 * 3600 }]);

  const eventOf = (station: string, one, fields = {}) =>
    event(station, { series: [{ ...one, station }], ...fields });

  return {
    store,
    eventOf,
    /** Each run in a message of its own. */
    send: (station: string, ...runs) =>
      load(
        store,
        runs.map((one) => eventOf(station, one)),
      ),
    register: (station: string, fields) =>
      store.insert(
        'station_entries',
        'JSONEachRow',
        jsonLines([{ network: 'n', station, ...fields }]),
      ),
    /** The rows of one station, each as a list. */
    async select(columns: string, view: string, station: string, rest = '') {
      const rows = await store.rows(
        `SELECT ${columns} FROM ${view} WHERE network = 'n' AND station = {station:String} ${rest}`,
        { station },
      );
      return rows.map((row) => Object.values(row));
    },
  };
}
