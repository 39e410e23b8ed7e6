import { expect, test } from 'vitest';
import { startThalweg } from '../support/thalweg.ts';

test.each(['maxConnections', 'maxConnectionsPerHost'])(
  'meters that have gone to sleep do not use up %s',
  async (limit) => {
    const thalweg = await startThalweg({ listeners: { gers: {} }, edge: { [limit]: 5 } });
    for (let number = 1; number <= 20; number++) {
      await thalweg
        .station('gers', String(number).padStart(15, '0'), { transport: 'udp' })
        .report();
    }

    expect(await thalweg.metric('inputs', 'kind="message"')).toBe(20);
    expect(await thalweg.metric('connections')).toBe(5);
  },
);
