// The decoder service from Kafka to Kafka, beside a plain kafkajs loop that only copies.
import { Kafka, logLevel } from 'kafkajs';
import { Daemon } from '../support/program.ts';
import { Thalweg } from '../support/thalweg.ts';
import { eventually } from '../support/wait.ts';
import { cpuSeconds, median, memoryMb, show, whole } from './figures.ts';
import { hourlyReports, rawMessageOf } from './reports.ts';
import { eventRecord, fill, rateOf, rawRecord, startKafka, sumOf } from './topics.ts';

export default async function decoder({ messages = 1_000_000, rounds = 3, profile = 0 }) {
  const { broker, kafka, log } = await startKafka();
  await fill(log, messages, rawRecord);
  const size = eventRecord(rawMessageOf(hourlyReports(1).next().value)).value.length;
  const admin = new Kafka({ brokers: kafka.brokers, logLevel: logLevel.NOTHING }).admin();
  const written = () => sumOf(log, 'end', 'none', 'events.hydro');

  async function measure(programs: Daemon[]) {
    const before = await written();
    const rate = rateOf(messages, async () => (await written()) - before);
    await Promise.all(programs.map((program) => program.start()));
    const result = {
      rate: await rate,
      cpu: cpuSeconds(programs[0].pid),
      peak: memoryMb(programs[0].pid, 'VmHWM'),
    };
    await Promise.all(programs.map((program) => program.stop()));
    return result;
  }

  async function measureOurs(threads: number) {
    const nodeOptions = profile ? ['--cpu-prof', `--cpu-prof-dir=${process.cwd()}`] : [];
    const config = { kafka, decoder: { threads } };
    const result = await measure([new Thalweg('decoder', config, { nodeOptions })]);
    await eventually(() => admin.deleteGroups(['thalweg.decoder']));
    return result;
  }

  const [plain, ours, two] = [[], [], []];
  for (let round = 0; round < rounds; round++) {
    plain.push(
      await measure([
        new Daemon([
          process.execPath,
          'test/bench/copy-loop.cjs',
          broker.address,
          `copy-${round}`,
          `${size}`,
        ]),
      ]),
    );
    ours.push(await measureOurs(1));
    two.push(await measureOurs(2));
  }
  await admin.disconnect();

  const middle = (results, field = 'rate') => median(results.map((result) => result[field]));
  show('plain kafkajs loop, messages a second', whole(middle(plain)));
  show('decoder, messages a second', whole(middle(ours)));
  show(
    'decoder, as a multiple of the loop',
    (middle(ours) / middle(plain)).toFixed(2),
    'at least 1.0',
  );
  show('two threads, as a multiple of one', (middle(two) / middle(ours)).toFixed(2));
  show('decoder, messages a CPU-second', whole(messages / middle(ours, 'cpu')));
  show('decoder, peak memory in MB', whole(middle(ours, 'peak')));
}
