import { counter, gauge, type Logger } from '@thalweg/runtime';

/** Long enough that one broken station among many raises nothing. */
const WINDOW = 200;
const ALARM_SHARE = 0.9;

const decoded = counter('messages_decoded', 'Raw messages decoded, by protocol and outcome.');
const alarms = gauge('decoder_failing', "1 while nearly all of a protocol's messages fail.");

/**
 * Raises an alarm when nearly all messages of a protocol fail: the sign of a bad release or a
 * wrong setting. Decoding goes on, since the raw messages are kept and can be replayed.
 */
export class FailureWatch {
  private readonly windows = new Map<string, { seen: number; failed: number }>();
  private readonly failing = new Set<string>();

  constructor(private readonly logger: Logger) {}

  get problem(): string | undefined {
    const protocols = [...this.failing].join(', ');
    return protocols ? `nearly all messages of ${protocols} fail to decode` : undefined;
  }

  note(protocol: string, seen: number, failed: number): void {
    decoded({ protocol, outcome: 'ok' }).value += seen - failed;
    decoded({ protocol, outcome: 'failed' }).value += failed;

    // A batch that fills a window by itself is not watered down by what came before.
    const before = (seen < WINDOW && this.windows.get(protocol)) || { seen: 0, failed: 0 };
    const window = { seen: before.seen + seen, failed: before.failed + failed };
    if (window.seen < WINDOW) {
      this.windows.set(protocol, window);
      return;
    }
    this.windows.delete(protocol);

    const isFailing = window.failed >= ALARM_SHARE * window.seen;
    alarms({ protocol }).value = Number(isFailing);
    if (isFailing === this.failing.has(protocol)) return;

    if (isFailing) {
      this.failing.add(protocol);
      this.logger.error(
        `${window.failed} of the last ${window.seen} messages of ${protocol} failed: see dead_letters`,
      );
    } else {
      this.failing.delete(protocol);
      this.logger.info(`messages of ${protocol} decode again`);
    }
  }
}
