// What an open connection costs one edge.
import { execSync } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { Thalweg } from '../support/thalweg.ts';
import { memoryMb, show, whole } from './figures.ts';
import { Load, prepareFrames } from './load.ts';
import { startKafka } from './topics.ts';

export default async function connections({ count = 50_000 }) {
  const limit = Number(execSync('ulimit -Hn').toString()) || Number.POSITIVE_INFINITY;
  const open = Math.min(count, limit - 500);
  const edge = await new Thalweg('edge', { kafka: (await startKafka()).kafka }).start();
  const port = edge.port('sl651', 'tcp');

  // First the same traffic on few connections, so that only the connections make the difference.
  const frames = prepareFrames(open);
  await (await new Load(frames).connect(port, 100)).run(open / 10, 10);
  const before = memoryMb(edge.pid);

  const load = await new Load(frames).connect(port, open);
  await load.run(open / 10, 10);
  while (load.confirmed < open) await sleep(100);

  show(
    `open connections (the descriptor limit is ${whole(limit)})`,
    whole((await edge.metric('connections')) - 100),
    '50,000',
  );
  show(
    'resident memory for each, in kB',
    ((1000 * (memoryMb(edge.pid) - before)) / open).toFixed(1),
    'under 10',
  );
}
