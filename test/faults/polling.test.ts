import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { startLogger } from '../support/logger.ts';
import { describeNeeding } from '../support/needs.ts';
import { lacksJava, startLocalServers } from '../support/servers.ts';
import { startThalweg, Thalweg } from '../support/thalweg.ts';
import { eventually } from '../support/wait.ts';

describeNeeding([lacksJava()], 'two edges on Kafka', () => {
  test('share the polls, and never call one logger at the same time', async () => {
    const { config: servers } = await startLocalServers();
    const listeners = {
      adap: { poll: { intervalS: 1, concurrency: 1 }, settings: { backfillDays: 0.1 } },
    };
    const first = await startThalweg({ ...servers, listeners });
    const second = await new Thalweg('edge', { ...servers, listeners }).start();

    // Slow loggers, so that a second caller would overlap the first.
    const alter = (answer) => sleep(150, answer);
    const loggers = await Promise.all([1, 2, 3].map(() => startLogger({ alter })));
    for (const [index, { call }] of loggers.entries()) {
      await first.register(`adap/${index}`, { settings: { call } });
    }

    await eventually(async () => {
      for (const edge of [first, second]) {
        expect(await edge.metric('inputs', 'call_answered')).toBeGreaterThan(3);
      }
      for (const { calls } of loggers) expect(calls.calls).toBeGreaterThan(2);
    });

    for (const { calls, questions } of loggers) {
      expect(calls.mostAtOnce).toBe(1);
      // Each edge goes on from the other's position, so only the first call reads the past.
      const starts = questions
        .filter((line) => line.startsWith('DATEN 1'))
        .map((line) => line.split(' ')[2]);
      expect(new Set(starts).size).toBe(starts.length);
    }
  });
});
