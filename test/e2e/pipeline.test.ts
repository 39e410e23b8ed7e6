import { beforeAll, expect, test } from 'vitest';
import { startThalweg } from '../support/thalweg.ts';
import { eventually } from '../support/wait.ts';

let thalweg;
beforeAll(async () => {
  thalweg = await startThalweg();
});

test.each(['tcp', 'udp'])(
  'a simulated station over %s shows in SQL and obeys a command',
  async (transport) => {
    const address = transport === 'tcp' ? '0000000001' : '0000000002';
    await thalweg.station('sl651', address, { transport }).report();

    await eventually(async () => {
      const rows = await thalweg.sql(
        `SELECT count() AS n FROM observations WHERE station = '${address}'`,
      );
      expect(rows[0].n).toBeGreaterThan(20);
    });
    const command = await thalweg.command(`sl651/${address}`, 'query-live');
    expect(await thalweg.outcome(command)).toMatchObject({ state: 'answered' });
  },
);
