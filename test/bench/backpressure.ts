// The memory of each service while ClickHouse stands still under full load.

import assert from 'node:assert';
import { quietLogger } from '@thalweg/runtime';
import { waitForGroup } from '@thalweg/stream';
import { startServices } from '../support/cluster.ts';
import { scratchFolder } from '../support/scratch.ts';
import { startStandIn } from '../support/servers.ts';
import { eventually } from '../support/wait.ts';
import { memoryMb, show, whole } from './figures.ts';
import { Load, prepareFrames } from './load.ts';
import { hourlyReports, rawMessageOf } from './reports.ts';
import { rawRecord, startKafka, sumOf } from './topics.ts';

/** As much as an edge sends at once when it drains its spool. */
const APPEND_SIZE = 2000;

export default async function backpressure({ rate = 15_000, seconds = 60, times = 10 }) {
  const { kafka, log } = await startKafka();
  const clickhouse = await startStandIn('clickhouse', scratchFolder());
  const services = await startServices({ kafka, clickhouse: { url: clickhouse.url } });

  const reports = [...hourlyReports(50_000)];
  const sheet = `network,station,name,password\n${reports.map(({ station }) => `sl651,${station},站${station},0000\n`).join('')}`;
  await services.api.api('POST', '/stations/import', Buffer.from(sheet));
  const load = await new Load(prepareFrames(rate * 20)).connect(
    services.edge.port('sl651', 'tcp'),
    5000,
  );
  await load.run(rate / 2, 10);

  async function report() {
    const backlog =
      (await sumOf(log, 'end', 'sink', 'raw.sl651')) -
      (await sumOf(log, 'next', 'sink', 'raw.sl651'));
    show('messages that wait for the sink', whole(backlog));
    for (const [name, { pid }] of Object.entries(services)) {
      show(`  ${name}, peak memory in MB`, whole(memoryMb(pid, 'VmHWM')), 'under 300');
    }
  }

  process.kill(clickhouse.pid, 'SIGSTOP');
  await load.run(rate, seconds);
  await eventually(() => assert.equal(load.confirmed, load.sent));
  await report();

  // The rest of the backlog goes straight into the raw topic, as fast as the decoder can follow.
  const records = reports.map((one) => rawRecord(rawMessageOf(one)));
  for (let count = rate * seconds; count < times * rate * seconds; count += APPEND_SIZE) {
    const at = count % records.length;
    await log.append(records.slice(at, at + APPEND_SIZE));
  }
  await waitForGroup(log, 'decoder', ['raw.sl651'], { logger: quietLogger });
  await report();
}
