import { quietLogger } from '@thalweg/runtime';
import { expect, test, vi } from 'vitest';
import { logWithLaggard } from '../../../test/support/laggard.ts';
import { Backfill } from './backfill.ts';
import { eventWith, SETTINGS, seriesOf } from './events.fixture.ts';

test.each(['decoder', 'sink'])('no gap is looked for while the %s is behind', async (laggard) => {
  const log = logWithLaggard(laggard);
  const rows = vi.fn(async () => []);
  const context = {
    settings: SETTINGS,
    log,
    logger: quietLogger,
    rawTopics: ['raw.sl651'],
    store: async () => ({ rows }),
    watchlist: new Map([['n/s', { thresholds: { backfill: true }, reportIntervalS: 300 }]]),
  };
  const backfill = new Backfill(context, {
    desk: { journal: { catchUp: async () => {}, ledger: { recent: [] } } },
    listeners: { ofNetwork: () => undefined },
  });

  backfill.notice(eventWith({ series: [seriesOf('stage', [1])] }));
  const round = backfill.round(new AbortController().signal);
  await log.waitedFor();
  expect(rows).not.toHaveBeenCalled();

  log.catchUp();
  await round;
  expect(rows).toHaveBeenCalledOnce();
});
