import { gauge } from '../metrics.ts';
import { within } from '../waiting.ts';

/** A scrape must not wait out a dependency that is away. A later answer shows in the next one. */
const PATIENCE_MS = 250;

const ready = gauge('ready', '1 while /readyz finds no problem.');

/** Returns what brings the metric up to date. It asks one question at a time. */
export function readinessMeasurer(problems: () => Promise<string[]>): () => Promise<void> {
  const cell = ready();
  let asking: Promise<void> | undefined;

  async function ask(): Promise<void> {
    const found = await problems().catch((error) => [error]);
    cell.value = Number(found.length === 0);
    asking = undefined;
  }

  return () => {
    asking ??= ask();
    return within(PATIENCE_MS, 'asking', asking).catch(() => {});
  };
}
