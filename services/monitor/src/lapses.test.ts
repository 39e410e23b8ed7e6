import { now, quietLogger } from '@thalweg/runtime';
import { HOUR } from '@thalweg/schemas';
import { expect, test } from 'vitest';
import { logWithLaggard } from '../../../test/support/laggard.ts';
import { SETTINGS, STATION } from './events.fixture.ts';
import { expireAlerts, withdrawAlerts } from './lapses.ts';

/** Two rain alerts, last confirmed three hours ago. One has lost its limit. */
function outageOf(laggard: string) {
  const alerts = ['rain_1h', 'rain_3h'].map((rule) => ({
    ...STATION,
    rule,
    subject: '',
    issued_at: now() - 3 * HOUR,
  }));
  const outage = { alerts, filed: [] };
  const context = {
    settings: SETTINGS,
    logger: quietLogger,
    rawTopics: ['raw.sl651'],
    watchlist: new Map([['n/s', { thresholds: { rain_1h: 30 }, reportIntervalS: null }]]),
    open: { all: () => alerts, states: { catchUp: async () => {} } },
    docket: {
      sift: (findings) => findings,
      file: async (findings) => {
        outage.filed.push(...findings.map(({ rule, verdict }) => `${rule} ${verdict}`));
      },
    },
    log: logWithLaggard(laggard),
  };
  return { outage, context };
}

const { signal } = new AbortController();

test.each([
  ['decoder', true, []],
  ['monitor', true, []],
  ['monitor-rain', true, []],
  ['monitor-alerts', true, []],
  ['monitor-rain', false, ['rain_1h expiry']],
])('an expiry waits for the %s; still raining: %s', async (laggard, isRaining, expected) => {
  const { outage, context } = outageOf(laggard);
  const expiring = expireAlerts(context, signal);
  await context.log.waitedFor();
  expect(outage.filed).toEqual([]);

  if (isRaining) outage.alerts[0].issued_at = now();
  context.log.catchUp();
  await expiring;
  expect(outage.filed).toEqual(expected);
});

test('a withdrawal waits for nobody', async () => {
  const { outage, context } = outageOf('monitor-rain');
  await withdrawAlerts(context, signal);
  expect(outage.filed).toEqual(['rain_3h withdrawal']);
});
