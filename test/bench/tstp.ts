// A long GET over TSTP, beside the same rows read straight from the store.
import { get } from 'node:http';
import { evenReadings, whileStopped } from '../support/claims.ts';
import { ADMIN_TOKEN, startThalweg } from '../support/thalweg.ts';
import { TstpClient } from '../support/tstp-client.ts';
import { median, memoryMb, show, whole } from './figures.ts';

const ROWS = `SELECT time, value FROM observations
  WHERE network = 'sl651' AND station = 'long' AND quantity = 'stage' ORDER BY time FORMAT RowBinary`;

/** Reads a reply and drops it, and watches the server's memory meanwhile. */
async function fetchAll(url: string, pid: number) {
  const start = performance.now();
  let peakMb = 0;
  const watch = setInterval(() => {
    peakMb = Math.max(peakMb, memoryMb(pid));
  }, 10);

  const response = await new Promise((resolve) =>
    get(url, { auth: `admin:${ADMIN_TOKEN}` }, resolve),
  );
  let head = '';
  let bytes = 0;
  for await (const chunk of response) {
    if (bytes < 300) head += chunk.toString('latin1', 0, 300);
    bytes += chunk.length;
  }
  clearInterval(watch);
  return { seconds: (performance.now() - start) / 1000, peakMb, head, bytes };
}

export default async function tstp({ points = 5_000_000, rounds = 3 }) {
  const thalweg = await startThalweg();
  await whileStopped(thalweg, evenReadings('long', points));
  const zrid = await new TstpClient(thalweg).zrid('Ort=long');

  async function measure(url: string, isWhole) {
    const runs = [];
    for (let round = 0; round < rounds; round++) runs.push(await fetchAll(url, thalweg.pid));
    if (!runs.every(isWhole)) throw new Error(`${url} gave ${runs[0].head}`);
    const peakMb = Math.max(...runs.map((run) => run.peakMb));
    return { seconds: median(runs.map((run) => run.seconds)), peakMb };
  }
  const measureGet = (count: number, type: string) => {
    const end = new Date(Date.UTC(2015, 0, 1, 0, count - 1)).toISOString();
    const url = `${thalweg.url('tstp')}/?Cmd=Get&ZRID=${zrid}&Von=2015-01-01&Bis=${end}&Typ=${type}`;
    return measure(url, ({ head }) => head.includes(`ANZ="${count}"`));
  };

  // The store comes last, since the memory that it takes is not given back at once.
  const idleMb = memoryMb(thalweg.pid);
  const tenth = await measureGet(Math.ceil(points / 10), 'Bin');
  const binary = await measureGet(points, 'Bin');
  const ascii = await measureGet(points, 'Asc');
  const direct = `${thalweg.url('sql')}/?query=${encodeURIComponent(ROWS)}`;
  const store = await measure(direct, ({ bytes }) => bytes === 17 * points);

  const timed = ({ seconds }) =>
    `${seconds.toFixed(2)} (× ${(seconds / store.seconds).toFixed(2)})`;
  show('points', whole(points));
  show('the same rows from the store, seconds', store.seconds.toFixed(2));
  show('binary GET, seconds', timed(binary), 'at most × 3');
  show('ASCII GET, seconds', timed(ascii), 'at most × 3');
  show('memory when idle, MB', whole(idleMb));
  show('at the peak of a GET of a tenth of them, MB', whole(tenth.peakMb));
  show('at the peak of a GET of all, MB', whole(Math.max(binary.peakMb, ascii.peakMb)), 'flat');
  show('at the peak of reading them from the store, MB', whole(store.peakMb));
}
