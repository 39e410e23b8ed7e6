// Socket to SQL, with the load, the broker and ClickHouse all on this machine.
import { setPriority } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { now } from '@thalweg/runtime';
import { DAY, HOUR } from '@thalweg/schemas';
import { startServices } from '../support/cluster.ts';
import { scratchFolder } from '../support/scratch.ts';
import { startStandIn } from '../support/servers.ts';
import { startThalweg, Thalweg } from '../support/thalweg.ts';
import { eventually } from '../support/wait.ts';
import { cpuSeconds, percentile, show, threadSeconds, threadsOf, whole } from './figures.ts';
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

/** The processor time so far of everything on the machine, by name. */
function cpuOf(programs) {
  const all = Object.entries({ ...programs, 'the load': process });
  const { pid } = programs.ClickHouse ?? all[0][1];
  return {
    ...Object.fromEntries(all.map(([name, program]) => [name, cpuSeconds(program.pid)])),
    "ClickHouse's merges alone": threadSeconds(pid, 'MergeMutate'),
  };
}

async function measureDelays({ edge, api }, load: Load, rate: number, seconds: number) {
  load.delaysMs = [];
  const visible = await timeVisibility(edge, api, load.run(rate, seconds));
  const delays = (values) => [0.5, 0.99].map((at) => whole(percentile(values, at))).join('; ');

  console.log(`  at ${whole(rate)} a second, the median and the 99th percentile`);
  show('  ms to a confirmation', delays(load.delaysMs), 'under 50');
  show('  ms until it is in SQL', delays(visible), 'under 2,000');
}

async function measureRate({ sink, api, programs }, load: Load, rate: number, seconds: number) {
  const stored = () => sink.metric('records_stored', 'HydroEvent');
  const before = { cpu: cpuOf(programs), confirmed: load.confirmed, stored: await stored() };
  const start = performance.now();
  const elapsed = () => (performance.now() - start) / 1000;

  const lags = [];
  const running = load.run(rate, seconds);
  for (let second = 1; second <= seconds; second++) {
    await sleep(1000 * (second - elapsed()));
    lags.push(elapsed() - ((await stored()) - before.stored) / rate);
  }
  const meanLag = (third) => {
    const some = lags.slice((third * seconds) / 3, ((third + 1) * seconds) / 3);
    return (some.reduce((sum, lag) => sum + lag) / some.length).toFixed(1);
  };

  console.log(`  at ${whole(rate)} a second`);
  show('  confirmed a second', whole((load.confirmed - before.confirmed) / elapsed()), '15,000');
  show('  stored a second', whole(((await stored()) - before.stored) / elapsed()));
  show('  seconds that SQL is behind, in each third', [0, 1, 2].map(meanLag).join(', '), 'level');
  for (const [name, cpu] of Object.entries(cpuOf(programs))) {
    show(`  cores taken by ${name}`, ((cpu - before.cpu[name]) / elapsed()).toFixed(2));
  }
  const parts = "SELECT count() AS n FROM system.parts WHERE active AND table = 'hydro_claims'";
  show('  parts of the table at the end', whole((await api.sql(parts))[0].n), 'under 1,000');
  await running;
}

export default async function pipeline({
  rate = 15_000,
  seconds = 60,
  sockets = 5000,
  kafka = 1,
  nice = 0,
  profile = 0,
}) {
  const frames = prepareFrames((rate / 2) * (WARM_UP_S + seconds) + rate * seconds);
  const nodeOptions = profile ? ['--cpu-prof', `--cpu-prof-dir=${process.cwd()}`] : [];
  const system = await (kafka ? startApart : startTogether)({ nodeOptions });
  const { edge, sink, api, programs } = system;

  // Above 0, this lets confirmations go first.
  for (const name of kafka && nice ? ['decoder', 'sink', 'monitor', 'ClickHouse'] : []) {
    for (const thread of threadsOf(programs[name].pid)) setPriority(thread, nice);
  }

  const load = await new Load(frames).connect(edge.port('sl651', 'tcp'), sockets);
  await load.run(rate / 2, WARM_UP_S);
  await measureDelays(system, load, rate / 2, seconds);
  await measureRate(system, load, rate, seconds);

  const { sent } = load;
  await eventually(async () => {
    const sql = "SELECT count() AS n FROM hydro_claims FINAL WHERE station != '0099999999'";
    const isStored = (await sink.metric('records_stored', 'HydroEvent')) >= sent;
    const [{ n }] = isStored ? await api.sql(sql) : [{}];
    if (n !== 28 * sent)
      throw new Error(`${sent} sent, ${load.confirmed} confirmed, ${n} readings`);
  }, 600_000);
  show('readings sent, and all found in SQL', whole(28 * sent));
  if (profile) for (const program of Object.values(programs)) await program.stop();
}
