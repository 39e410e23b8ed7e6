import {
  type CommandEntry,
  type CommandRequest,
  type Micros,
  type StationId,
  stationKey,
} from '@thalweg/schemas';

export const COMMAND_STATES = [
  'queued',
  'sent',
  'answered',
  'failed',
  'expired',
  'cancelled',
  'unknown',
] as const;

export type CommandState = (typeof COMMAND_STATES)[number];

export interface TrackedCommand extends StationId {
  id: string;
  request: CommandRequest;
  requestedAt: Micros;
  requestedBy: string;
  state: CommandState;
  /** The claim that won. */
  claimant: string;
  sentAt: Micros | null;
  /** Time and writer of the latest entry that counted. */
  changedAt: Micros;
  changedBy: string;
  /** The answer as JSON, or the reason for the state. */
  detail: string;
  /** Offset of that entry. */
  version: number;
}

export function isOpen({ state }: { state: CommandState }): boolean {
  return state === 'queued' || state === 'sent';
}

/**
 * So many ended commands are remembered, for late answers and repeated requests, and as many
 * hazardous ones besides, which no flood of queries may push out. SQL has all.
 */
const REMEMBERED = 20_000;

/**
 * The state of every command, as a fold of the journal. It reads no clock, so every process that
 * reads the same entries agrees on who won a claim.
 */
export class Ledger {
  private readonly open = new Map<string, TrackedCommand>();
  private readonly ended = new Map<string, TrackedCommand>();
  private readonly endedHazardous = new Map<string, TrackedCommand>();
  private readonly queues = new Map<string, TrackedCommand[]>();

  get(id: string): TrackedCommand | undefined {
    return this.open.get(id) ?? this.ended.get(id) ?? this.endedHazardous.get(id);
  }

  /** A station's open commands, oldest first. */
  queueOf(key: string): readonly TrackedCommand[] {
    return this.queues.get(key) ?? [];
  }

  get allOpen(): IterableIterator<TrackedCommand> {
    return this.open.values();
  }

  get recent(): TrackedCommand[] {
    return [...this.ended.values(), ...this.endedHazardous.values(), ...this.open.values()];
  }

  /** Returns the command if the entry changed it. An entry that lost a race changes nothing. */
  apply(entry: CommandEntry, offset: number): TrackedCommand | undefined {
    const command = this.get(entry.command_id);
    if (!command) return entry.request ? this.add(entry, entry.request, offset) : undefined;

    const state = this.stateAfter(command, entry);
    if (!state) return undefined;

    if (state === 'queued') command.sentAt = null;
    if (state === 'sent') command.sentAt ??= entry.at;
    if (state === 'sent') command.claimant = entry.actor;
    const change = { changedAt: entry.at, changedBy: entry.actor, detail: entry.detail };
    Object.assign(command, change, { state, version: offset });

    if (!isOpen(command)) this.end(command);
    return command;
  }

  private stateAfter(command: TrackedCommand, entry: CommandEntry): CommandState | undefined {
    const { state, claimant, request } = command;
    const { step, actor, at } = entry;

    if (state === 'queued') {
      if (step === 'cancel') return 'cancelled';
      if (step === 'expire') return 'expired';

      const isStationBusy = this.queueOf(stationKey(command)).some((one) => one.state === 'sent');
      return step === 'claim' && at < request.expires_at && !isStationBusy ? 'sent' : undefined;
    }

    if (state === 'sent' && step === 'abandon') return 'unknown';
    if (actor !== claimant) return undefined;

    // A second claim renews the lease. A release says that nothing was sent after all.
    if (state === 'sent' && step === 'claim') return 'sent';
    if (state === 'sent' && step === 'release') return 'queued';
    if (state !== 'sent' && state !== 'unknown') return undefined;
    if (step === 'answer') return 'answered';
    return step === 'fail' ? 'failed' : undefined;
  }

  private add(entry: CommandEntry, request: CommandRequest, offset: number): TrackedCommand {
    const { command_id: id, network, station, at, actor } = entry;
    const command: TrackedCommand = {
      id,
      network,
      station,
      // A copy, so that a few sealed bytes do not keep a whole fetch in memory.
      request: {
        ...request,
        sealed_arguments: request.sealed_arguments && Buffer.from(request.sealed_arguments),
      },
      requestedAt: at,
      requestedBy: actor,
      state: 'queued',
      claimant: '',
      sentAt: null,
      changedAt: at,
      changedBy: actor,
      detail: '',
      version: offset,
    };
    this.open.set(id, command);
    this.queues.set(stationKey(command), [...this.queueOf(stationKey(command)), command]);
    return command;
  }

  private end(command: TrackedCommand): void {
    const key = stationKey(command);
    const rest = this.queueOf(key).filter((other) => other !== command);
    if (rest.length > 0) this.queues.set(key, rest);
    else this.queues.delete(key);

    this.open.delete(command.id);
    // They are never sent again, and may be a whole firmware image.
    command.request.sealed_arguments = null;

    const ended = command.request.hazardous ? this.endedHazardous : this.ended;
    ended.set(command.id, command);
    if (ended.size > REMEMBERED) ended.delete(ended.keys().next().value as string);
  }
}
