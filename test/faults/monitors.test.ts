import { HOUR } from '@thalweg/schemas';
import { siteOf } from '@thalweg/simulator';
import { expect, test } from 'vitest';
import { describeNeeding } from '../support/needs.ts';
import { startReceiver } from '../support/receiver.ts';
import { lacksJava, startLocalServers } from '../support/servers.ts';
import { startThalweg, Thalweg } from '../support/thalweg.ts';
import { eventually } from '../support/wait.ts';

const STATIONS = ['1', '2', '3', '4', '5', '6'].map((number) => number.padStart(10, '0'));
const THIS_HOUR = Math.floor((Date.now() * 1000) / HOUR) * HOUR;

describeNeeding([lacksJava()], 'two monitors on Kafka', () => {
  test('raise each alert once, and one clears what the other raised', async () => {
    const { config: servers } = await startLocalServers();
    const { webhook, requests } = await startReceiver();
    const config = { ...servers, monitor: { roundS: 1, webhook } };
    const [first, second] = await Promise.all([
      startThalweg(config),
      new Thalweg('monitor', config).start(),
    ]);

    const reportAll = (time, stage) =>
      Promise.all(
        STATIONS.map((station) => {
          const site = { ...siteOf(0), stageM: () => stage };
          return first.station('sl651', station, { site }).report(time);
        }),
      );
    const news = () =>
      requests.map(({ type, data }) => `${type} ${data.rule} ${data.station}`).sort();
    const forAll = (what) => STATIONS.map((station) => `${what} ${station}`);

    // Both monitors find the silence of this one.
    await first.register('sl651/9', { thresholds: { silent_after_s: 1 } });
    const silent = 'alert.raised silent 0000000009';
    for (const station of STATIONS) {
      await first.register(`sl651/${station}`, { thresholds: { stage_warning: 10 } });
    }

    // The other process may learn of the thresholds a moment after the first report.
    await eventually(async () => {
      await reportAll(THIS_HOUR - HOUR, 11);
      expect(news()).toEqual([silent, ...forAll('alert.raised stage_warning')]);
    });
    await second.stop();
    await reportAll(THIS_HOUR, 5);

    await eventually(() =>
      expect(news()).toEqual([
        ...forAll('alert.cleared stage_warning'),
        silent,
        ...forAll('alert.raised stage_warning'),
      ]),
    );
    await eventually(async () =>
      expect(
        await first.sql('SELECT state, count() AS n FROM alerts GROUP BY state ORDER BY state'),
      ).toEqual([
        { state: 'cleared', n: 6 },
        { state: 'open', n: 1 },
      ]),
    );
  });
});
