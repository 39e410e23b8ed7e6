import { join } from 'node:path';
import { Broker } from '../../infra/kafka/broker.ts';
import { built, Daemon, lacking } from './program.ts';
import { atEnd, freePort, scratchFolder } from './scratch.ts';

export const lacksJava = () => lacking('java', '-version') ?? lacking('mvn', '-version');
const lacksDocker = () => lacking('docker', 'info');

/** Why `startServers` cannot work here, if it cannot. */
export function lacksServers() {
  const noJava = lacksJava();
  return noJava && lacksDocker() && `it needs Docker, or Java and Maven: ${noJava}`;
}

/** Brokers that a test can kill and start again. */
export async function startBrokers(count = 1, options = {}) {
  const folder = scratchFolder();
  const ports = await Promise.all(Array.from({ length: 2 * count }, freePort));
  const controllerPorts = ports.splice(count);

  const brokers = ports.map(
    (port, at) =>
      new Broker({ folder: join(folder, `${at}`), id: at + 1, port, controllerPorts, ...options }),
  );
  atEnd(() => Promise.all(brokers.map((broker) => broker.stop())));
  await Promise.all(brokers.map((broker) => broker.start()));
  return brokers;
}

export async function startStandIn(kind: 'clickhouse' | 'registry', detail: string) {
  const port = await freePort();
  const daemon = new Daemon([process.execPath, built('stand-in.js'), kind, `${port}`, detail], {
    env: { UV_THREADPOOL_SIZE: '16' },
  });
  return Object.assign(await daemon.start(), { port, url: `http://127.0.0.1:${port}` });
}

/** Local servers, each of which a test can kill. `config` points Thalweg at them. */
export async function startLocalServers(brokerCount = 1, brokerOptions = {}) {
  const [brokers, registry, clickhouse] = await Promise.all([
    startBrokers(brokerCount, brokerOptions),
    startStandIn('registry', 'thalweg.'),
    startStandIn('clickhouse', scratchFolder()),
  ]);
  const kafka = {
    brokers: brokers.map(({ address }) => address),
    partitions: 2,
    schemaRegistry: { url: registry.url },
  };
  return { brokers, registry, clickhouse, config: { kafka, clickhouse: { url: clickhouse.url } } };
}

/** Kafka, a schema registry and ClickHouse: in containers where Docker runs, and local otherwise. */
export async function startServers() {
  if (lacksDocker()) return startLocalServers();
  return (await import('./containers.ts')).startContainers();
}

/** The settings of a ClickHouse that speaks HTTP. It needs no more than Node. */
export async function startClickHouse() {
  if (lacksDocker()) return { url: (await startStandIn('clickhouse', scratchFolder())).url };
  return (await import('./containers.ts')).startClickHouseContainer();
}
