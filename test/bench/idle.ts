// What a system costs while nothing arrives.
import { setTimeout as sleep } from 'node:timers/promises';
import { PROTOCOL_NAMES } from '@thalweg/protocols';
import { startThalweg } from '../support/thalweg.ts';
import { cpuSeconds, memoryMb, show, whole } from './figures.ts';
import { startKafka } from './topics.ts';

export default async function idle({ seconds = 60 }) {
  const listeners = Object.fromEntries(PROTOCOL_NAMES.map((name) => [name, {}]));
  const { kafka } = await startKafka();
  const systems = {
    embedded: await startThalweg({ listeners }),
    'on Kafka': await startThalweg({ listeners, kafka }),
  };
  for (const system of Object.values(systems)) await system.station('sl651', '0000000001').report();
  await sleep(30_000);

  const before = Object.values(systems).map(({ pid }) => cpuSeconds(pid));
  await sleep(1000 * seconds);
  Object.entries(systems).forEach(([name, { pid }], index) => {
    show(
      `every service, ${name}: per cent of a core`,
      ((100 * (cpuSeconds(pid) - before[index])) / seconds).toFixed(1),
      'under 3',
    );
    show(`every service, ${name}: memory in MB`, whole(memoryMb(pid)));
  });
}
