import { quietLogger } from '@thalweg/runtime';
import { expect, test, vi } from 'vitest';
import { logWithLaggard } from '../../../test/support/laggard.ts';
import { replay } from './replay.ts';

function replayBehind(laggard: string, dryRun: boolean) {
  const log = logWithLaggard(laggard);
  const rows = vi.fn(async () => [{ count: 7 }]);
  const registry = { catchUp: async () => {} };
  const parts = { log, store: { rows }, registry, logger: quietLogger };
  const order = { from: 0, to: 1, deadLetters: false, dryRun };
  return { log, rows, firstReport: replay(parts, order, new AbortController().signal).next() };
}

test.each(['decoder', 'sink'])('a replay reads nothing while the %s is behind', async (laggard) => {
  const { log, rows, firstReport } = replayBehind(laggard, false);
  await log.waitedFor();
  expect(rows).not.toHaveBeenCalled();

  log.catchUp();
  expect((await firstReport).value).toMatchObject({ total: 7, done: 0 });
});

test('a dry run waits for nobody', async () => {
  const { firstReport } = replayBehind('decoder', true);
  expect((await firstReport).value).toMatchObject({ total: 7 });
});
