// Socket to SQL, with the load, the broker and ClickHouse all on this machine.
import { setTimeout as sleep } from 'node:timers/promises';
import { now } from '@thalweg/runtime';
import { DAY, HOUR } from '@thalweg/schemas';
import { startThalweg } from '../support/thalweg.ts';
import { eventually } from '../support/wait.ts';
import { cpuSeconds, percentile, show, whole } from './figures.ts';
import { Load, prepareFrames } from './load.ts';
import { startKafka } from './topics.ts';

const WARM_UP_S = 15;

/** Sends a marked report every quarter of a second, and times it until `observations` has it. */
async function timeVisibility(thalweg, until: Promise<unknown>) {
  const station = thalweg.station('sl651', '0099999999');
  const first = Math.floor(now() / HOUR) * HOUR - 30 * DAY;
  const sql =
    "SELECT count() AS n FROM observations WHERE network = 'sl651' AND station = '0099999999' AND quantity = 'supply_voltage'";
  const [sentAt, delays] = [[], []];
  let isOver = false;
  until.then(() => {
    isOver = true;
  });

  while (!isOver || delays.length < sentAt.length) {
    const round = sleep(250);
    if (!isOver) {
      sentAt.push(performance.now());
      await station.report(first + sentAt.length * HOUR);
    }
    const [{ n }] = await thalweg.sql(sql);
    while (delays.length < n) delays.push(performance.now() - sentAt[delays.length]);
    await round;
  }
  return delays;
}

export default async function pipeline({
  rate = 15_000,
  seconds = 60,
  sockets = 5000,
  kafka = 1,
  profile = 0,
}) {
  const frames = prepareFrames((rate / 2) * (WARM_UP_S + seconds) + rate * seconds);
  const servers = kafka ? await startKafka() : undefined;
  const nodeOptions = profile ? ['--cpu-prof', `--cpu-prof-dir=${process.cwd()}`] : [];
  const thalweg = await startThalweg(servers ? { kafka: servers.kafka } : {}, { nodeOptions });
  const load = await new Load(frames).connect(thalweg.port('sl651', 'tcp'), sockets);
  const stored = () => thalweg.metric('records_stored', 'HydroEvent');

  await load.run(rate / 2, WARM_UP_S);
  load.delaysMs = [];
  const visible = await timeVisibility(thalweg, load.run(rate / 2, seconds));
  show(
    `at ${whole(rate / 2)} a second: confirmed, 99th percentile in ms`,
    whole(percentile(load.delaysMs, 0.99)),
    'under 50',
  );
  show(
    `at ${whole(rate / 2)} a second: in SQL, 99th percentile in ms`,
    whole(percentile(visible, 0.99)),
    'under 2,000',
  );

  const pids = {
    'Thalweg and ClickHouse': thalweg.pid,
    Kafka: servers?.broker.pid,
    'the load': process.pid,
  };
  const cpuOf = () => Object.values(pids).map((pid) => pid && cpuSeconds(pid));
  const [cpuBefore, confirmedBefore, storedBefore, start] = [
    cpuOf(),
    load.confirmed,
    await stored(),
    performance.now(),
  ];

  const lags = [];
  const running = load.run(rate, seconds);
  for (let second = 1; second <= seconds; second++) {
    await sleep(start + 1000 * second - performance.now());
    lags.push((performance.now() - start) / 1000 - ((await stored()) - storedBefore) / rate);
  }
  const elapsed = (performance.now() - start) / 1000;
  const mean = (values) => (values.reduce((sum, value) => sum + value) / values.length).toFixed(1);

  show(
    `at ${whole(rate)} a second: confirmed a second`,
    whole((load.confirmed - confirmedBefore) / elapsed),
    '15,000',
  );
  const thirds = [0, 1, 2].map((third) =>
    mean(lags.slice((third * seconds) / 3, ((third + 1) * seconds) / 3)),
  );
  show('seconds that SQL is behind, in each third of the run', thirds.join(', '), 'not growing');
  cpuOf().forEach((cpu, index) => {
    if (cpu)
      show(
        `cores taken by ${Object.keys(pids)[index]}`,
        ((cpu - cpuBefore[index]) / elapsed).toFixed(2),
      );
  });
  await running;

  const sent = frames.length / 121;
  await eventually(async () => {
    const sql = "SELECT count() AS n FROM hydro_claims FINAL WHERE station != '0099999999'";
    const [{ n }] = (await stored()) < sent ? [{}] : await thalweg.sql(sql);
    if (n !== 28 * sent)
      throw new Error(`${sent} sent, ${load.confirmed} confirmed, ${n} readings`);
  }, 600_000);
  show('readings sent, and all found in SQL', whole(28 * sent));
  await thalweg.stop();
}
