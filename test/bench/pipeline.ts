// Socket to SQL, with the load, the broker and ClickHouse all on this machine.
import { setTimeout as sleep } from 'node:timers/promises';
import { now } from '@thalweg/runtime';
import { DAY, HOUR } from '@thalweg/schemas';
import { startServices } from '../support/cluster.ts';
import { scratchFolder } from '../support/scratch.ts';
import { startStandIn } from '../support/servers.ts';
import { startThalweg, Thalweg } from '../support/thalweg.ts';
import { eventually } from '../support/wait.ts';
import { cpuSeconds, percentile, show, whole } from './figures.ts';
import { Load, prepareFrames } from './load.ts';
import { startKafka } from './topics.ts';

/** Until Java and V8 have compiled what is hot, as they have in service. */
const WARM_UP_S = 60;

/** Sends a marked report every quarter of a second, and times it until `observations` has it. */
async function timeVisibility(edge, api, until: Promise<unknown>) {
  const station = edge.station('sl651', '0099999999');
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
    const [{ n }] = await api.sql(sql);
    while (delays.length < n) delays.push(performance.now() - sentAt[delays.length]);
    await round;
  }
  return delays;
}

async function startTogether(options) {
  const all = await startThalweg({}, options);
  return { edge: all, sink: all, api: all, programs: { 'Thalweg and ClickHouse': all } };
}

async function startApart(options) {
  const { broker, kafka } = await startKafka();
  const clickhouse = await startStandIn('clickhouse', scratchFolder());
  const config = { kafka, clickhouse: { url: clickhouse.url } };
  const services = await startServices(config, {}, options);
  const monitor = await new Thalweg('monitor', config, options).start();
  return { ...services, programs: { ...services, monitor, ClickHouse: clickhouse, Kafka: broker } };
}

export default async function pipeline({
  rate = 15_000,
  seconds = 60,
  sockets = 5000,
  kafka = 1,
  profile = 0,
}) {
  const frames = prepareFrames((rate / 2) * (WARM_UP_S + seconds) + rate * seconds);
  const nodeOptions = profile ? ['--cpu-prof', `--cpu-prof-dir=${process.cwd()}`] : [];
  const { edge, sink, api, programs } = await (kafka ? startApart : startTogether)({ nodeOptions });
  const load = await new Load(frames).connect(edge.port('sl651', 'tcp'), sockets);
  const stored = () => sink.metric('records_stored', 'HydroEvent');

  await load.run(rate / 2, WARM_UP_S);
  load.delaysMs = [];
  const visible = await timeVisibility(edge, api, load.run(rate / 2, seconds));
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

  const pids = { ...programs, 'the load': process };
  const cpuOf = () => Object.values(pids).map(({ pid }) => cpuSeconds(pid));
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
  const parts = "SELECT count() AS n FROM system.parts WHERE active AND table = 'hydro_claims'";
  show('parts that wait to be merged', whole((await api.sql(parts))[0].n), 'under 1,000');
  await running;

  const sent = frames.length / 121;
  await eventually(async () => {
    const sql = "SELECT count() AS n FROM hydro_claims FINAL WHERE station != '0099999999'";
    const [{ n }] = (await stored()) < sent ? [{}] : await api.sql(sql);
    if (n !== 28 * sent)
      throw new Error(`${sent} sent, ${load.confirmed} confirmed, ${n} readings`);
  }, 600_000);
  show('readings sent, and all found in SQL', whole(28 * sent));
  if (profile) for (const program of Object.values(programs)) await program.stop();
}
