import { setTimeout as sleep } from 'node:timers/promises';
import { decodeMessage, PROTOCOL_NAMES } from '@thalweg/protocols';
import { quietLogger } from '@thalweg/runtime';
import { stationKey } from '@thalweg/schemas';
import { allTopics, KafkaLog, kafkaSettings, rawTopic, recordOf, TOPICS } from '@thalweg/stream';
import { atEnd } from '../support/scratch.ts';
import { startBrokers } from '../support/servers.ts';
import { eventually } from '../support/wait.ts';
import { hourlyReports, rawMessageOf, sl651 } from './reports.ts';

const profile = { registered: true, settings: sl651.settings.parse({}), secrets: {}, sensors: [] };

export const eventOf = (message) => decodeMessage(sl651, message, () => profile).event;
export const rawRecord = (message) => recordOf(rawTopic('sl651'), stationKey(message), message);
export const eventRecord = (message) =>
  recordOf(TOPICS.hydro, stationKey(message), eventOf(message));

/** A broker with all of Java's compilers, as in service, and a log on it. */
export async function startKafka() {
  const [broker] = await startBrokers(1, { javaOptions: ['-Xmx1g', '-XX:+UseParallelGC'] });
  const kafka = { brokers: [broker.address], partitions: 6 };
  const log = new KafkaLog(kafkaSettings.parse(kafka), allTopics(PROTOCOL_NAMES), quietLogger);
  atEnd(() => log.close());
  await eventually(() => log.ping());
  return { broker, kafka, log };
}

export async function fill(log, count: number, recordFor) {
  let batch = [];
  for (const report of hourlyReports(count)) {
    batch.push(recordFor(rawMessageOf(report)));
    if (batch.length < 2000) continue;
    await log.append(batch);
    batch = [];
  }
  await log.append(batch);
}

export async function sumOf(log, field: 'next' | 'end', group: string, topic: string) {
  const partitions = [...(await log.progress(group, [topic])).values()];
  return partitions.reduce((sum, partition) => sum + partition[field], 0);
}

/** Records a second, from a tenth of the way to the end, so that starting up does not count. */
export async function rateOf(total: number, done: () => Promise<number>) {
  let first;
  while (true) {
    const mark = { count: await done(), time: performance.now() };
    if (mark.count >= total && first)
      return (1000 * (mark.count - first.count)) / (mark.time - first.time);
    if (mark.count >= total / 10) first ??= mark;
    await sleep(200);
  }
}
