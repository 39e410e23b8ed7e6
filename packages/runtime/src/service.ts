/**
 * Something that runs until it is stopped. A service that cannot go on throws from its own loop,
 * which ends the process: a supervisor can restart a dead process, but not a half-dead one.
 */
export interface Service {
  /** Finishes the work in hand, as far as its dependencies allow, and releases everything. */
  stop(): Promise<void>;
  /** Why it cannot do its job just now, if it cannot. `/readyz` asks. */
  problem?(): string | undefined | Promise<string | undefined>;
}
