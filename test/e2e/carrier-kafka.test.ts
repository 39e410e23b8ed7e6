import { Kafka, logLevel, Partitioners } from 'kafkajs';
import { expect, test } from 'vitest';
import { aepMessage, reportOf, startPlatformApi } from '../support/carrier.ts';
import { describeNeeding } from '../support/needs.ts';
import { atEnd } from '../support/scratch.ts';
import { lacksJava, startBrokers } from '../support/servers.ts';
import { startThalweg } from '../support/thalweg.ts';
import { eventually } from '../support/wait.ts';

describeNeeding([lacksJava()], "a carrier's Kafka", () => {
  test('is read from its start, answered, and committed past an item that is junk', async () => {
    const [[broker], api] = await Promise.all([startBrokers(), startPlatformApi()]);
    const kafka = new Kafka({ brokers: [broker.address], logLevel: logLevel.NOTHING });
    const admin = kafka.admin();
    const producer = kafka.producer({ createPartitioner: Partitioners.DefaultPartitioner });
    atEnd(() => Promise.all([admin.disconnect(), producer.disconnect()]));
    await Promise.all([admin.connect(), producer.connect()]);

    const topic = 'carrier.uplinks';
    const stations = ['861000000000001', '861000000000002'];
    const [first, second] = stations.map((one) => aepMessage(`dev-${one}`, reportOf(one)));
    await admin.createTopics({ topics: [{ topic, numPartitions: 1 }], waitForLeaders: false });
    await eventually(() => admin.fetchTopicOffsets(topic));
    await producer.send({ topic, messages: [first, 'junk', second].map((value) => ({ value })) });

    const reply = { url: `${api.url}/{{deviceId}}`, body: '{{hex}}' };
    const source = { brokers: [broker.address], topics: [topic], format: 'aep', reply };
    const thalweg = await startThalweg({ listeners: { gers: { carrierKafka: source } } });

    await eventually(async () => {
      const [{ partitions }] = await admin.fetchOffsets({ groupId: 'thalweg', topics: [topic] });
      expect(partitions[0].offset).toBe('3');
      expect(
        await thalweg.sql("SELECT station FROM meter_readings WHERE code = '02.01' ORDER BY 1"),
      ).toEqual(stations.map((station) => ({ station })));
      expect(await thalweg.sql('SELECT code, route FROM dead_letters')).toEqual([
        { code: 'carrier.format', route: topic },
      ]);
      expect(api.calls.map(({ url }) => url).sort()).toEqual(stations.map((one) => `/dev-${one}`));
    });
  });
});
