// npm run kafka [-- PORT]: a real broker on loopback, with no Docker. It needs Java 17 and Maven.
import { resolve } from 'node:path';
import { Broker } from './broker.ts';

const port = Number(process.argv[2] ?? 9092);
const folder = resolve('.cache', `kafka-data-${port}`);
const broker = new Broker({
  folder,
  id: 1,
  port,
  controllerPorts: [port + 1],
  javaOptions: ['-Xmx1g'],
});

const stop = (): Promise<never> => broker.stop('SIGTERM').then(() => process.exit());
process.on('SIGINT', stop).on('SIGTERM', stop);

try {
  await broker.start();
  console.log(`Kafka is running, with its data in ${folder}. Ctrl-C stops it.\n`);
  console.log(`  export THALWEG_KAFKA_BROKERS=${broker.address}`);
} catch (error) {
  console.error(`It needs Java 17 and Maven, and two free ports. ${(error as Error).message}`);
  process.exit(1);
}
