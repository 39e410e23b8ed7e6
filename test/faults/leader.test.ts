import { Kafka, logLevel } from 'kafkajs';
import { expect, test } from 'vitest';
import { describeNeeding } from '../support/needs.ts';
import { atEnd } from '../support/scratch.ts';
import { lacksJava, startBrokers } from '../support/servers.ts';
import { startThalweg } from '../support/thalweg.ts';
import { eventually } from '../support/wait.ts';
import { ROUNDS } from './chance.ts';
import { LedgerFleet } from './ledger.ts';

describeNeeding([lacksJava()], 'on three brokers', () => {
  test('the loss of a leader loses nothing, and the other two carry on', {
    timeout: ROUNDS * 600_000,
  }, async () => {
    const brokers = await startBrokers(3);
    const kafka = {
      brokers: brokers.map(({ address }) => address),
      partitions: 1,
      sessionTimeoutS: 10,
    };
    const thalweg = await startThalweg({ kafka });
    const admin = new Kafka({ brokers: kafka.brokers, logLevel: logLevel.NOTHING }).admin();
    atEnd(() => admin.disconnect());

    for (let round = 0; round < ROUNDS; round++) {
      const { leader } = await eventually(async () => {
        const { topics } = await admin.fetchTopicMetadata({ topics: ['thalweg.raw.sl651'] });
        expect(topics[0].partitions[0].isr).toHaveLength(3);
        return topics[0].partitions[0];
      });

      const fleet = new LedgerFleet(thalweg.port('sl651', 'tcp'));
      await fleet.progress(100);
      await brokers[leader - 1].stop();
      await fleet.progress(100);
      await fleet.verify(thalweg);
      if (round + 1 < ROUNDS) await brokers[leader - 1].start();
    }
  });
});
