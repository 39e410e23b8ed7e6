// node copy-loop.cjs BROKER GROUP SIZE: the least that a service from topic to topic can do in kafkajs.
const { Kafka, logLevel, Partitioners } = require('kafkajs');

const [broker, groupId, size] = process.argv.slice(2);
const kafka = new Kafka({ brokers: [broker], logLevel: logLevel.NOTHING });
const consumer = kafka.consumer({ groupId });
const producer = kafka.producer({ createPartitioner: Partitioners.DefaultPartitioner });
const value = Buffer.alloc(Number(size), 1);

async function main() {
  await producer.connect();
  await consumer.subscribe({ topics: ['thalweg.raw.sl651'], fromBeginning: true });
  await consumer.run({
    eachBatch: ({ batch }) =>
      producer.send({
        topic: 'thalweg.events.hydro',
        acks: -1,
        messages: batch.messages.map(({ key }) => ({ key, value })),
      }),
  });
  console.error('{"msg":"ready"}');
}
main();
