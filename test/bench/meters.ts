// Viewshine meters wake once each, on a UDP socket of their own: registration, a day's report, and
// the closing frame. One `thalweg start` takes them all into SQL, on the machine that simulates them.
import { protocolNamed } from '@thalweg/protocols';
import { now } from '@thalweg/runtime';
import { addressOf, SimulatedStation, siteOf } from '@thalweg/simulator';
import { startThalweg } from '../support/thalweg.ts';
import { eventually } from '../support/wait.ts';
import { cpuSeconds, memoryMb, show, whole } from './figures.ts';

const protocol = protocolNamed('viewshine');
const ATTEMPTS = 3;
const SAMPLES = 5;
const HOUR_MS = 3_600_000;

/**
 * The edge shares its process with ClickHouse, whose caches grow with the data. So on SIGUSR2 the
 * process says what its JavaScript holds: that is the edge, with the decoder's and the sink's batches.
 */
const HEAP_PROBE = `process.on('SIGUSR2', () => {
  gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  console.error('held:' + (heapUsed + arrayBuffers));
})`;

async function heldMb(thalweg) {
  const seen = thalweg.output.length;
  process.kill(thalweg.pid, 'SIGUSR2');
  return eventually(() => /held:(\d+)/.exec(thalweg.output.slice(seen))[1] / 1e6);
}

/** Returns how many attempts were lost. */
async function wake(number: number, shared) {
  const station = addressOf(protocol, number);
  const meter = new SimulatedStation({ ...shared, station, site: siteOf(number) });
  const time = now();

  for (let lost = 0; ; lost++) {
    try {
      await meter.report(time);
      return lost;
    } catch (error) {
      if (lost + 1 === ATTEMPTS) throw new Error(`meter ${station}: ${error.message}`);
    }
  }
}

/** Every message that the edge took has been decoded, and its event stored. */
async function untilStored(thalweg) {
  const taken = await thalweg.metric('inputs', 'kind="message"');
  await eventually(async () => {
    const stored = await thalweg.metric('records_stored', 'MeterEvent');
    if (stored < taken) throw new Error(`only ${stored} of ${taken} events are stored`);
  }, HOUR_MS);
}

export default async function meters({ meters: count = 1_000_000, awake = 400 }) {
  const nodeOptions = [
    '--expose-gc',
    `--import=data:text/javascript,${encodeURIComponent(HEAP_PROBE)}`,
  ];
  const thalweg = await startThalweg(
    { listeners: { viewshine: { transports: ['udp'] } } },
    { nodeOptions },
  );
  const target = { transport: 'udp', host: '127.0.0.1', port: thalweg.port('viewshine') };
  const shared = { protocol, target, settings: protocol.settings.parse({}), hangsUp: true };

  const samples = [];
  let woken = 0;
  let finished = 0;
  let lost = 0;

  async function work() {
    while (woken < count) {
      const lostNow = await wake(++woken, shared);
      lost += lostNow;
      if (++finished % Math.ceil(count / SAMPLES) !== 0 && finished < count) continue;
      samples.push({
        finished,
        mb: await heldMb(thalweg),
        open: await thalweg.metric('connections'),
      });
    }
  }

  const start = performance.now();
  const elapsedS = () => ((performance.now() - start) / 1000).toFixed(1);
  await Promise.all(Array.from({ length: awake }, work));
  const releasedS = elapsedS();
  await untilStored(thalweg);
  const storedS = elapsedS();
  const [peakMb, cpuS] = [memoryMb(thalweg.pid, 'VmHWM'), cpuSeconds(thalweg.pid)];

  const [{ readings }] = await thalweg.sql('SELECT count() AS readings FROM meter_claims');
  const [{ stored }] = await thalweg.sql(
    `SELECT uniqExact(station) AS stored FROM meter_claims WHERE code = '9011' AND value IS NOT NULL`,
  );
  if (stored !== count) throw new Error(`${count} meters were released, but SQL has ${stored}`);

  show(`meters, ${awake} awake at a time`, whole(count));
  show('readings stored', whole(readings));
  show('attempts lost and made again', whole(lost));
  show('seconds until the last meter sleeps', releasedS);
  show('seconds until all is in SQL', storedS, 'under 300 for a million');
  show("Thalweg's CPU seconds", whole(cpuS));
  show('peak memory with ClickHouse, MB', whole(peakMb));
  for (const { finished, mb, open } of samples) {
    show(`MB held at ${whole(finished)} meters, ${whole(open)} links open`, whole(mb), 'no growth');
  }
}
