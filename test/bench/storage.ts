// Disk and query times on 100 million readings: 50,000 stations for some days, and a few for a year.
import { EmbeddedStore, migrate } from '@thalweg/store';
import { Container, codecOf } from '@thalweg/stream';
import { atEnd, scratchFolder } from '../support/scratch.ts';
import { median, show, whole } from './figures.ts';
import { hourlyReports, rawMessageOf } from './reports.ts';
import { eventOf } from './topics.ts';

const YEAR_H = 8760;
const FINAL_BY_PARTITION = 'do_not_merge_across_partitions_select_final = 1';

async function insertAll(store, reports, network: string) {
  const codec = codecOf('HydroEvent');
  const container = new Container(codec.version.text);
  let bodies = [];
  let inserting;
  const flush = async () => {
    await inserting;
    inserting = store.insert('hydro_inbox', 'Avro', container.file(bodies));
    bodies = [];
  };

  for (const report of reports) {
    bodies.push(codec.encode(eventOf({ ...rawMessageOf(report), network })).subarray(5));
    if (bodies.length === 25_000) await flush();
  }
  if (bodies.length > 0) await flush();
  await inserting;
}

export default async function storage({ millions = 100, years = 20 }) {
  const store = await EmbeddedStore.open(
    process.env.THALWEG_BENCH_DIR ?? scratchFolder(),
    'thalweg',
  );
  atEnd(() => store.close());
  if ((await migrate(store)).length > 0) {
    await insertAll(store, hourlyReports(years * YEAR_H, years), 'long');
    await insertAll(
      store,
      hourlyReports(Math.ceil((millions * 1e6) / 28) - years * YEAR_H),
      'sl651',
    );
  }

  async function time(what: string, sql: string, target = '') {
    const times = [];
    for (let round = 0; round < 9; round++) {
      const start = performance.now();
      await store.execute(`${sql} FORMAT Null`);
      times.push(performance.now() - start);
    }
    const [{ rows }] = await store.rows(`SELECT count() AS rows FROM (${sql})`);
    show(`${what}: ${whole(rows)} rows, in ms`, whole(median(times)), target);
  }

  while ((await store.rows('SELECT 1 FROM system.merges')).length > 0)
    await store.execute('SELECT sleep(1)');
  const [size] = await store.rows(`
    SELECT sum(rows) AS readings, sum(bytes_on_disk) AS bytes, count() AS parts
    FROM system.parts WHERE active AND table = 'hydro_claims'`);
  show(`readings, in ${size.parts} parts as the merges have left them`, whole(size.readings));
  show('bytes on disk for each', (size.bytes / size.readings).toFixed(2), 'under 4');

  const year = "FROM observations WHERE network = 'long' AND station = '0060000007'";
  await time(
    "a station's year of stage",
    `SELECT time, value ${year} AND quantity = 'stage'`,
    'under 50',
  );
  await time("a station's whole year", `SELECT quantity, time, value ${year}`, 'under 50');
  await time('the same with every column', `SELECT * ${year}`);
  const claims = (final) =>
    `SELECT quantity, time, value ${year.replace('observations', `hydro_claims ${final}`)}`;
  await time('its claims as they lie', claims(''));
  await time('its claims, each once', `${claims('FINAL')} SETTINGS ${FINAL_BY_PARTITION}`);
  await time('every latest value', 'SELECT * FROM latest_readings', 'under 500');
}
