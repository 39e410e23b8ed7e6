// The sink from Kafka to the tables, beside ClickHouse's own Kafka engine feeding the same tables.
import { setTimeout as sleep } from 'node:timers/promises';
import { clickHouseSettings, migrate, ServerStore } from '@thalweg/store';
import { Kafka, logLevel } from 'kafkajs';
import { scratchFolder } from '../support/scratch.ts';
import { startStandIn } from '../support/servers.ts';
import { Thalweg } from '../support/thalweg.ts';
import { eventually } from '../support/wait.ts';
import { cpuSeconds, median, show, whole } from './figures.ts';
import { eventRecord, fill, startKafka, sumOf } from './topics.ts';

export default async function sink({ events = 300_000, rounds = 3, profile = 0 }) {
  const { broker, kafka, log } = await startKafka();
  const registry = await startStandIn('registry', 'thalweg.');
  await fill(log, events, eventRecord);
  const admin = new Kafka({ brokers: kafka.brokers, logLevel: logLevel.NOTHING }).admin();

  /** From when the consumer is made until it has committed everything. */
  async function secondsFor(group: string) {
    const start = performance.now();
    while ((await sumOf(log, 'next', group, 'events.hydro')) < events) await sleep(200);
    return (performance.now() - start) / 1000;
  }

  async function engine(round: number) {
    const server = await startStandIn('clickhouse', scratchFolder());
    const store = new ServerStore(clickHouseSettings.parse({ url: server.url }));
    await migrate(store);
    await store.execute(`
      CREATE TABLE queue AS hydro_inbox ENGINE = Kafka SETTINGS
        kafka_broker_list = '${broker.address}', kafka_topic_list = 'thalweg.events.hydro',
        kafka_group_name = 'thalweg.engine-${round}', kafka_format = 'AvroConfluent',
        format_avro_schema_registry_url = '${registry.url}', kafka_flush_interval_ms = 1000,
        optimize_on_insert = 0, max_partitions_per_insert_block = 0`);
    await store.execute('CREATE MATERIALIZED VIEW pump TO hydro_inbox AS SELECT * FROM queue');

    const seconds = await secondsFor(`engine-${round}`);
    const [{ rows }] = await store.rows('SELECT count() AS rows FROM hydro_claims');
    if (rows !== 28 * events) throw new Error(`the engine stored ${rows} rows`);
    await server.stop('SIGKILL');
    return seconds;
  }

  async function ours() {
    const nodeOptions = profile ? ['--cpu-prof', `--cpu-prof-dir=${process.cwd()}`] : [];
    const service = await new Thalweg('sink', { kafka }, { nodeOptions }).start();
    const result = { seconds: await secondsFor('sink'), cpu: cpuSeconds(service.pid) };
    await service.stop();
    await eventually(() => admin.deleteGroups(['thalweg.sink']));
    return result;
  }

  const [theirs, own] = [[], []];
  for (let round = 0; round < rounds; round++) {
    theirs.push(await engine(round));
    own.push(await ours());
  }
  await admin.disconnect();

  const middle = (field) => median(own.map((result) => result[field]));
  show("ClickHouse's Kafka engine, events a second", whole(events / median(theirs)));
  show('sink, events a second', whole(events / middle('seconds')));
  show(
    'sink, as a multiple of the engine',
    (median(theirs) / middle('seconds')).toFixed(2),
    'at least 1.0',
  );
  show('sink with the store, events a CPU-second', whole(events / middle('cpu')));
}
