import { type Logger, messageOf, now, type Service } from '@thalweg/runtime';
import { type CommandRequest, MINUTE, type StationId, stationKey } from '@thalweg/schemas';
import {
  type Follower,
  type Log,
  type LogRecord,
  placeOf,
  readRecord,
  recordOf,
  type StoredRecord,
  TOPICS,
  UnreadableRecord,
} from '@thalweg/stream';
import { Ledger, type TrackedCommand } from './ledger.ts';

/** An edge renews its claim well within this. If it does not, the command's fate is unknown. */
export const LEASE = 3 * MINUTE;
const SWEEP_EVERY_MS = 1000;

type Step = 'request' | 'claim' | 'release' | 'answer' | 'fail' | 'cancel' | 'expire' | 'abandon';

export function entryRecord(
  { id, network, station }: StationId & { id: string },
  step: Step,
  actor: string,
  { detail = '', request = null }: { detail?: string; request?: CommandRequest | null } = {},
): LogRecord {
  const entry = { command_id: id, network, station, step, at: now(), actor, request, detail };
  return recordOf(TOPICS.commands, stationKey(entry), entry);
}

/** The `commands` topic, followed. Any process that has one ends the commands whose time is up. */
export class CommandJournal implements Service {
  readonly ledger = new Ledger();
  private readonly watchers = new Set<(command: TrackedCommand) => void>();
  private readonly follower: Follower;
  private readonly sweeper = setInterval(() => void this.sweep(), SWEEP_EVERY_MS);
  private isSweeping = false;

  constructor(
    private readonly log: Log,
    private readonly logger: Logger,
  ) {
    this.follower = log.follow(TOPICS.commands.name, (record) => this.apply(record));
  }

  /** Tells of each change. Returns the function that stops it. */
  watch(changed: (command: TrackedCommand) => void): () => void {
    this.watchers.add(changed);
    return () => this.watchers.delete(changed);
  }

  /** Appends, and resolves when the ledger shows what came of it. */
  async write(records: readonly LogRecord[]): Promise<void> {
    await this.log.append(records);
    await this.catchUp();
  }

  catchUp(): Promise<void> {
    return this.follower.catchUp();
  }

  stop(): Promise<void> {
    clearInterval(this.sweeper);
    return this.follower.stop();
  }

  private apply(record: StoredRecord): void {
    try {
      const command = this.ledger.apply(readRecord('CommandEntry', record), record.offset);
      if (command) for (const changed of this.watchers) changed(command);
    } catch (error) {
      if (!(error instanceof UnreadableRecord)) throw error;
      this.logger.warn(`${placeOf(record)} is passed over: ${messageOf(error)}`);
    }
  }

  private async sweep(): Promise<void> {
    if (this.isSweeping || this.overdue().length === 0) return;
    this.isSweeping = true;
    try {
      // A process that is behind must not end what has been renewed since.
      await this.catchUp();
      const records = this.overdue().map((command) =>
        command.state === 'queued'
          ? entryRecord(command, 'expire', 'thalweg', {
              detail: 'the station was not reached in time',
            })
          : entryRecord(command, 'abandon', 'thalweg', {
              detail: 'the edge that sent it fell silent',
            }),
      );
      if (records.length > 0) await this.write(records);
    } catch (error) {
      this.logger.debug(`cannot end overdue commands: ${messageOf(error)}`);
    } finally {
      this.isSweeping = false;
    }
  }

  private overdue(): TrackedCommand[] {
    const time = now();
    return [...this.ledger.allOpen].filter(({ state, request, changedAt }) =>
      state === 'queued' ? request.expires_at <= time : changedAt + LEASE <= time,
    );
  }
}
