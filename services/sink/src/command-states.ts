import type { CommandJournal, TrackedCommand } from '@thalweg/commands';
import { commandView } from '@thalweg/commands';
import { type Logger, retry, type Service, Signal, sleep, within } from '@thalweg/runtime';
import { jsonLines, type Store, StoreError } from '@thalweg/store';

const PACE_MS = 200;
const ROWS_AT_ONCE = 10_000;

/**
 * Keeps the `commands` view in step with the journal. The state of a command depends on all the
 * entries before it, so each sink folds the whole journal; the versions make that harmless.
 */
export function storeCommandStates(journal: CommandJournal, store: Store, logger: Logger): Service {
  const changed = new Set(journal.ledger.recent);
  const wake = new Signal();
  const aborter = new AbortController();
  let isStopping = false;

  const unwatch = journal.watch((command) => {
    changed.add(command);
    wake.notify();
  });

  async function insert(commands: TrackedCommand[]): Promise<void> {
    const rows = commands.map((command) => ({ ...commandView(command), version: command.version }));
    try {
      await store.insert('command_states', 'JSONEachRow', jsonLines(rows));
    } catch (error) {
      if (!(error instanceof StoreError && error.isAboutData)) throw error;
      if (commands.length === 1) logger.error(`a command cannot be stored: ${error.message}`);
      else for (const command of commands) await insert([command]);
    }
  }

  async function run(): Promise<void> {
    const { signal } = aborter;
    while (!isStopping || changed.size > 0) {
      await wake.until(() => changed.size > 0 || isStopping);
      const batch = [...changed].slice(0, ROWS_AT_ONCE);
      for (const command of batch) changed.delete(command);

      if (batch.length > 0) await retry('store commands', { logger, signal }, () => insert(batch));
      if (!isStopping) await sleep(PACE_MS);
    }
  }

  const running = run().catch((error) => {
    if (!aborter.signal.aborted) throw error;
  });
  return {
    async stop() {
      unwatch();
      isStopping = true;
      wake.notify();
      await within(5000, 'storing commands', running).catch(() => aborter.abort());
    },
  };
}
