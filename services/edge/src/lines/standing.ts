import { gauge, messageOf, type Service, sleep } from '@thalweg/runtime';
import type { Reception } from '../reception.ts';
import { attach } from '../transports/stream.ts';
import type { Connection } from './connection.ts';
import { dialModem } from './modem.ts';
import type { StandingSettings } from './settings.ts';

const FIRST_RETRY_MS = 200;
/** A line that stayed up for this long was sound, and is opened again without delay. */
const SOUND_MS = 10_000;

const linesDown = gauge('lines_down', 'Serial and dialled lines that should be open and are not.');

/** Keeps one line open for as long as the edge runs. A line that is down never stops the edge. */
export function keepOpen(
  reception: Reception,
  name: string,
  { modem, idleS = Number.POSITIVE_INFINITY, maxRetryS }: StandingSettings,
  open: (signal: AbortSignal) => Promise<Connection>,
): Service {
  const { logger, core, listener, transport } = reception;
  const aborter = new AbortController();
  const { signal } = aborter;
  const down = linesDown({ listener: listener.name, transport });
  let lastProblem: string | undefined;

  /** Resolves when the line has closed again. */
  async function converse(): Promise<void> {
    const line = await open(signal);
    const { stream, peer, closed } = modem
      ? await dialModem(line, modem.number, modem, signal)
      : line;

    const session = attach(reception, stream, { peer, host: name, idleS });
    session?.tell((link, time) => link.open?.(undefined, time));
    logger.info(`${name} is open`);
    lastProblem = undefined;

    down.value--;
    await closed;
    down.value++;
  }

  function complain(problem: string): void {
    if (problem === lastProblem || core.isStopping) return;
    lastProblem = problem;
    logger.warn(`${name} is down, and will be tried again: ${problem}`);
  }

  async function run(): Promise<void> {
    down.value++;
    for (let waitMs = FIRST_RETRY_MS; !core.isStopping && !signal.aborted; ) {
      const began = performance.now();
      try {
        await converse();
        complain('it has closed');
        if (performance.now() - began > SOUND_MS) waitMs = FIRST_RETRY_MS;
      } catch (error) {
        complain(messageOf(error));
      }
      await sleep(waitMs, signal);
      waitMs = Math.min(2 * waitMs, maxRetryS * 1000);
    }
    down.value--;
  }

  const running = run();
  return {
    stop() {
      aborter.abort();
      return running;
    },
  };
}
