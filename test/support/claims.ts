import { join } from 'node:path';
import { EmbeddedStore } from '@thalweg/store';

/** Runs SQL on the embedded store of a Thalweg, which is stopped for the while. */
export async function whileStopped(thalweg, ...statements: string[]) {
  await thalweg.stop();
  const store = await EmbeddedStore.open(join(thalweg.dataDir, 'store'), 'thalweg');
  for (const statement of statements) await store.execute(statement);
  await store.close();
  await thalweg.start();
}

/** SQL that stores an event of the meter `gers/STATION`: its register at 08:00 on 1 July 2026. */
export function meterReading(station: string, value: string) {
  const register = {
    quantity: 'volume_forward',
    unit: 'm3',
    code: 'V',
    start: '2026-07-01T08:00:00Z',
    values: [value],
  };
  const event = { network: 'gers', station, purpose: 'live', registers: [register] };
  const row = JSON.stringify({ ...event, received_at: '2026-07-01T08:01:00Z' });
  return `INSERT INTO meter_inbox FORMAT JSONEachRow ${row}`;
}

/** SQL that stores the stage of `sl651/STATION` for each minute from 2015 on, a day to an event. */
export function evenReadings(station: string, count: number) {
  return `INSERT INTO hydro_inbox (network, station, purpose, received_at, series)
    WITH toDateTime64('2015-01-01', 6, 'UTC') + toIntervalDay(number) AS start,
      range(number * 1440, least(number * 1440 + 1440, ${count})) AS minutes,
      arrayMap(minute -> round(20 + 5 * sin(minute / 5000), 3), minutes) AS stages
    SELECT 'sl651', '${station}', 'live', start + toIntervalDay(1),
      [('sl651', '${station}', 'stage', '', 'm', 'Z', start, 60000000, 0, stages, [])]
    FROM numbers(${Math.ceil(count / 1440)})`;
}
