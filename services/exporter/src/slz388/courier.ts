import { slz388 } from '@thalweg/protocols';
import {
  counter,
  gauge,
  type Logger,
  messageOf,
  now,
  type Service,
  type Signal,
  sleep,
} from '@thalweg/runtime';
import { DAY } from '@thalweg/schemas';
import { call, Refused } from './call.ts';
import type { Outbox } from './outbox.ts';
import type { PartnerSettings } from './settings.ts';

/** A failure costs the whole transfer, so it is kept well below what a receiver takes. */
const TRANSFER_BYTES = 128 * 1024;

const sent = counter('exchange_records_sent', 'Records that another centre has acknowledged.');
const waiting = gauge('exchange_records_waiting', 'Records that another centre has yet to take.');
const failures = counter('exchange_failures', 'Calls to another centre that failed.');

/** Takes what is in the outbox to the partner, however long that is away. */
export class Courier implements Service {
  private readonly aborter = new AbortController();
  private readonly loops: Promise<void>[];

  constructor(
    private readonly name: string,
    private readonly settings: PartnerSettings,
    private readonly outbox: Outbox,
    /** Notified of every change to the outbox, by either side. */
    private readonly changed: Signal,
    private readonly logger: Logger,
  ) {
    // Apart, so that a partner which ignores requests does not hold up our readings.
    this.loops = [
      this.repeat('send records to', () => this.sendRecords()),
      this.repeat('ask for records from', () => this.sendRequest()),
    ];
  }

  async stop(): Promise<void> {
    this.aborter.abort();
    this.changed.notify();
    await Promise.all(this.loops);
  }

  private get isStopped(): boolean {
    return this.aborter.signal.aborted;
  }

  /** 4.2.3 waits 30 s and then 60 s. It ends after five tries, but the records must still go. */
  private async repeat(what: string, step: () => Promise<void>): Promise<void> {
    let isFailing = false;
    while (!this.isStopped) {
      try {
        await step();
        if (isFailing) this.logger.info(`can ${what} ${this.name} again`);
        isFailing = false;
      } catch (error) {
        if (this.isStopped) return;
        failures({ partner: this.name }).value++;
        if (!isFailing) {
          this.logger.warn(
            `cannot ${what} ${this.name}, and will keep trying: ${messageOf(error)}`,
          );
        }
        await sleep(this.settings.retryMs * (isFailing ? 2 : 1), this.aborter.signal);
        isFailing = true;
      }
    }
  }

  private async sendRecords(): Promise<void> {
    const { outbox, settings } = this;
    waiting({ partner: this.name }).value = outbox.waiting;
    const idleMs = settings.lastSerialMs || Number.POSITIVE_INFINITY;
    await this.changed.until(() => outbox.hasLoad || this.isStopped, idleMs);

    waiting({ partner: this.name }).value = outbox.waiting;
    const load = outbox.nextLoad(TRANSFER_BYTES);
    if (!load) return this.sendLastSerial();

    await call(settings, slz388.transferPackets(settings.address, load.data), this.aborter.signal);
    await outbox.markDelivered(load);
    const kind = load.isResend ? 'again' : 'new';
    sent({ partner: this.name, kind }).value += load.span.to - load.span.from + 1;
    this.changed.notify();
    await outbox.forgetBefore(now() - settings.keepDays * DAY);
  }

  /** 3.7.2. It lets the partner notice a loss at the end, and is not worth a second try. */
  private async sendLastSerial(): Promise<void> {
    const { prefix, address } = this.settings;
    const { delivered } = this.outbox.state;
    if (delivered === 0) return;

    const packet = slz388.buildPacket(address, 'lastSerial', slz388.serialOf(prefix, delivered));
    await call(this.settings, [packet], this.aborter.signal).catch((error) => {
      this.logger.debug(`cannot send our last serial to ${this.name}: ${messageOf(error)}`);
    });
  }

  /** 4.5. */
  private async sendRequest(): Promise<void> {
    const { outbox, settings } = this;
    await this.changed.until(() => outbox.state.requests.length > 0 || this.isStopped);
    const [request] = outbox.state.requests;
    if (!request) return;

    const text = slz388.writeResendRequest(request);
    try {
      const packet = slz388.buildPacket(settings.address, 'resend', text);
      await call(settings, [packet], this.aborter.signal);
      this.logger.info(`asked ${this.name} for the missing records ${text}`);
    } catch (error) {
      if (!(error instanceof Refused)) throw error;
      this.logger.warn(`${this.name} refuses to be asked for the missing records ${text}`);
    }
    await outbox.markAsked(request);
  }
}
