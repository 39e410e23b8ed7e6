import { expect, test } from 'vitest';
import { CONFIRMATION_BYTES, LEVEL_AND_VOLTAGE, report } from '../e2e/frames.ts';
import { describeNeeding } from '../support/needs.ts';
import { lacksServers, startServers } from '../support/servers.ts';
import { Thalweg } from '../support/thalweg.ts';
import { eventually } from '../support/wait.ts';
import { dial } from '../support/wire.ts';

describeNeeding([lacksServers()], 'with each service in a process of its own', () => {
  test("the overview counts the other processes' messages, and shows which stage is behind", async () => {
    const { config } = await startServers();
    const start = (service) => new Thalweg(service, config).start();
    const [api, edge] = await Promise.all(['api', 'edge', 'sink'].map(start));
    const overview = async () => (await api.api('GET', '/overview')).body;

    const line = await dial(edge.port('sl651', 'tcp'));
    for (let number = 10; number < 17; number++) {
      line.socket.write(report(LEVEL_AND_VOLTAGE, { station: `00000000${number}` }));
    }
    await line.read(7 * CONFIRMATION_BYTES);

    await eventually(async () => {
      const { lag, recent_messages, messages_per_minute } = await overview();
      expect(lag).toMatchObject({ decoder: 7, sink: 0 });
      expect(recent_messages.reduce((sum, count) => sum + count)).toBe(7);
      expect(messages_per_minute).toBeGreaterThan(0);
    });

    await start('decoder');
    await eventually(async () => {
      expect(await overview()).toMatchObject({
        lag: { decoder: 0, sink: 0 },
        states: [{ state: 'online', stations: 7, online: 7 }],
      });
    });
  });
});
