import { KafkaContainer } from '@testcontainers/kafka';
import { GenericContainer, Network, Wait } from 'testcontainers';
import { atEnd } from './scratch.ts';

async function start(container) {
  const started = await container.withStartupTimeout(180_000).start();
  atEnd(() => started.stop());
  return started;
}

const at = (container, port) => `${container.getHost()}:${container.getMappedPort(port)}`;

export async function startClickHouseContainer() {
  const server = await start(
    new GenericContainer('clickhouse/clickhouse-server:26.3')
      .withEnvironment({ CLICKHOUSE_PASSWORD: 'test' })
      .withExposedPorts(8123)
      .withWaitStrategy(Wait.forHttp('/ping', 8123)),
  );
  return { url: `http://${at(server, 8123)}`, password: 'test' };
}

export async function startContainers() {
  const network = await new Network().start();
  atEnd(() => network.stop());

  // Confluent Platform 8 is Apache Kafka 4.
  const broker = await start(
    new KafkaContainer('confluentinc/cp-kafka:8.0.0')
      .withKraft()
      .withNetwork(network)
      .withNetworkAliases('kafka'),
  );
  const registry = await start(
    new GenericContainer('confluentinc/cp-schema-registry:8.0.0')
      .withNetwork(network)
      .withEnvironment({
        SCHEMA_REGISTRY_HOST_NAME: 'registry',
        SCHEMA_REGISTRY_KAFKASTORE_BOOTSTRAP_SERVERS: 'kafka:9092',
      })
      .withExposedPorts(8081)
      .withWaitStrategy(Wait.forHttp('/subjects', 8081)),
  );

  const schemaRegistry = { url: `http://${at(registry, 8081)}` };
  const kafka = { brokers: [at(broker, 9093)], partitions: 2, schemaRegistry };
  return { config: { kafka, clickhouse: await startClickHouseContainer() } };
}
