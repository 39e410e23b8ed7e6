import { gauge, now } from '@thalweg/runtime';
import { SECOND } from '@thalweg/schemas';
import type { EdgeSettings } from './limits.ts';
import type { Session } from './session.ts';

const TICK_MS = 50;
const SWEEP_MS = 1000;
/** So many sessions are checked for silence in one sweep, so that an idle edge stays idle. */
const SWEPT_AT_ONCE = 2000;
const HOST_FACTOR = 100;
const MAX_SOURCES = 100_000;

const open = gauge('connections', 'Open connections and UDP conversations.')();
const held = gauge('reassembly_bytes', 'Memory held by unfinished messages.')();

/** All the sessions of an edge: their limits and their timers. None has a timer of its own. */
export class Switchboard {
  readonly sessions = new Set<Session>();
  private readonly perHost = new Map<string, number>();
  /** Those that wait for a time, or for the rest of a frame. */
  private readonly timed = new Set<Session>();
  private ticker: NodeJS.Timeout | undefined;
  private readonly sweeper = setInterval(() => this.sweep(), SWEEP_MS).unref();
  private unswept: Iterator<Session> = this.sessions.values();
  private heldBytes = 0;
  private readonly letters = new Map<string, number>();
  private lettersSince = 0;

  constructor(private readonly limits: EdgeSettings) {}

  hasRoomFor(host: string): boolean {
    const { maxConnections, maxConnectionsPerHost } = this.limits;
    return (
      this.sessions.size < maxConnections && (this.perHost.get(host) ?? 0) < maxConnectionsPerHost
    );
  }

  add(session: Session, host: string): void {
    this.sessions.add(session);
    this.perHost.set(host, (this.perHost.get(host) ?? 0) + 1);
    open.value = this.sessions.size;
  }

  remove(session: Session, host: string): void {
    this.sessions.delete(session);
    this.timed.delete(session);
    const others = (this.perHost.get(host) ?? 1) - 1;
    if (others > 0) this.perHost.set(host, others);
    else this.perHost.delete(host);
    open.value = this.sessions.size;
  }

  /** Calls `Session.tick` until that returns false. */
  watch(session: Session): void {
    this.timed.add(session);
    this.ticker ??= setInterval(() => this.tick(), TICK_MS);
  }

  /** Changes what is held of unfinished messages, if there is room. */
  hold(moreBytes: number): boolean {
    const limit = this.limits.reassemblyMaxMb * 1024 * 1024;
    if (moreBytes > 0 && this.heldBytes + moreBytes > limit) return false;
    this.heldBytes += moreBytes;
    held.value = this.heldBytes;
    return true;
  }

  /** Counts a dead letter against its source, and says whether it may be kept. */
  mayKeepLetter(host: string, station: string): boolean {
    if (now() - this.lettersSince > 60 * SECOND || this.letters.size > MAX_SOURCES) {
      this.letters.clear();
      this.lettersSince = now();
    }
    const spend = (source: string, allowance: number): boolean => {
      const spent = this.letters.get(source) ?? 0;
      this.letters.set(source, spent + 1);
      return spent < allowance;
    };
    const allowance = this.limits.deadLettersPerMinute;
    return spend(`${host} ${station}`, allowance) && spend(host, HOST_FACTOR * allowance);
  }

  stop(): void {
    clearInterval(this.sweeper);
    clearInterval(this.ticker);
  }

  private tick(): void {
    const time = now();
    for (const session of this.timed) {
      if (!session.tick(time)) this.timed.delete(session);
    }
    if (this.timed.size > 0) return;
    clearInterval(this.ticker);
    this.ticker = undefined;
  }

  private sweep(): void {
    const time = now();
    for (let count = 0; count < SWEPT_AT_ONCE; count++) {
      const { done, value: session } = this.unswept.next();
      if (done) {
        this.unswept = this.sessions.values();
        return;
      }
      session.endIfSilent(time);
    }
  }
}
