import { messageOf, Signal } from '@thalweg/runtime';
import { z } from 'zod';
import type { Reception } from '../../reception.ts';
import { parseJson } from './notice.ts';
import { type Addressee, callFor, type ReplySettings } from './reply-call.ts';

const CALLS_AT_ONCE = 64;
const MAX_WAITING = 10_000;
const MAX_RESPONSE_BYTES = 64 * 1024;
const WARN_EVERY_MS = 60_000;
const FLUSH_MS = 3000;

/** AEP answers with `code`, and OneNET with `errno`. Both say 200 to a call that they refuse. */
const verdict = z.object({ code: z.int().optional(), errno: z.int().optional() });

/**
 * Sends frames through the platform, in order for each meter. No call is tried twice: a command
 * must not be, and a meter that misses its acknowledgement asks again.
 */
export class Replier {
  /** By meter. The first frame of each is on its way, or is the next to go. */
  private readonly queues = new Map<string, { to: Addressee; frame: Buffer }[]>();
  /** The meters that wait for a free call. */
  private readonly turns: string[] = [];
  private readonly aborter = new AbortController();
  private readonly idle = new Signal();
  private waiting = 0;
  private calls = 0;
  private warnedAt = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly reception: Pick<Reception, 'count' | 'logger'>,
    private readonly settings: ReplySettings,
  ) {}

  send(meter: string, to: Addressee, frame: Buffer): void {
    if (this.waiting >= MAX_WAITING) {
      this.fail('reply_dropped', `over ${MAX_WAITING} replies are waiting`);
      return;
    }
    this.waiting++;

    const queue = this.queues.get(meter);
    if (queue) {
      queue.push({ to, frame });
      return;
    }
    this.queues.set(meter, [{ to, frame }]);
    this.turns.push(meter);
    if (this.calls < CALLS_AT_ONCE) void this.work();
  }

  async stop(): Promise<void> {
    await this.idle.until(() => this.waiting === 0, FLUSH_MS);
    this.aborter.abort();
  }

  private async work(): Promise<void> {
    this.calls++;
    for (let meter = this.turns.shift(); meter !== undefined; meter = this.turns.shift()) {
      // The loop also meets the frames that join the queue while it runs.
      for (const { to, frame } of this.queues.get(meter) ?? []) {
        try {
          await this.call(to, frame);
          this.reception.count('reply_sent');
        } catch (error) {
          this.fail('reply_failed', messageOf((error as Error).cause ?? error));
        }
        this.waiting--;
      }
      this.queues.delete(meter);
    }
    this.calls--;
    this.idle.notify();
  }

  private async call(to: Addressee, frame: Buffer): Promise<void> {
    this.aborter.signal.throwIfAborted();
    const { url, ...request } = callFor(this.settings, to, frame, Date.now());
    const signal = AbortSignal.timeout(this.settings.timeoutS * 1000);
    // A redirect would take the platform's key, and the frame, somewhere that nobody configured.
    const response = await fetch(url, { ...request, redirect: 'error', signal });

    const chunks: Uint8Array[] = [];
    let size = 0;
    for await (const chunk of response.body ?? []) {
      size += chunk.length;
      if (size > MAX_RESPONSE_BYTES) break;
      chunks.push(chunk);
    }
    if (!response.ok) throw new Error(`it answered with status ${response.status}`);

    const { code, errno } = verdict.safeParse(parseJson(Buffer.concat(chunks))).data ?? {};
    const refusal = errno ?? code ?? 0;
    if (refusal !== 0 && refusal !== 200) throw new Error(`it answered with code ${refusal}`);
  }

  private fail(kind: string, reason: string): void {
    this.reception.count(kind);
    if (Date.now() < this.warnedAt + WARN_EVERY_MS) return;
    this.warnedAt = Date.now();
    this.reception.logger.warn(`cannot reply through the carrier's platform: ${reason}`);
  }
}
