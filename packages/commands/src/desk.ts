import { randomUUID } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { type CommandDefinition, Fault, type Protocol } from '@thalweg/protocols';
import { describeIssues, isSecret, now } from '@thalweg/runtime';
import { SECOND, type StationId, stationKey } from '@thalweg/schemas';
import type { Listener, Listeners, StationRegistry } from '@thalweg/stations';
import { type CommandJournal, entryRecord } from './journal.ts';
import type { TrackedCommand } from './ledger.ts';

export class InvalidCommand extends Error {}

const HOUR_S = 3600;
/** Well within the journal's retention, so that no open command is ever trimmed. */
export const MAX_EXPIRY_S = 30 * 24 * HOUR_S;
/** A gate that opens hours after it was asked to is a danger. Meters wake once a day. */
const DEFAULT_EXPIRY_S = { hazardous: 600, other: 48 * HOUR_S };
const MAX_QUEUED = 100;
const MAX_ARGUMENT_BYTES = 4 * 1024 * 1024;
/** The record of a command shows no argument longer than this, such as a firmware image. */
const MAX_SHOWN_LENGTH = 1000;

export interface Order extends StationId {
  name: string;
  arguments: Record<string, unknown>;
  actor: string;
  /** A command that moves or erases something is refused without it. */
  confirmed?: boolean;
  expiresInS?: number;
  /** A UUID. An order whose id is known is not queued again. */
  id?: string;
}

/** Where commands are handed in: it checks them against the protocol, and queues them. */
export class CommandDesk {
  constructor(
    readonly journal: CommandJournal,
    private readonly registry: StationRegistry,
    private readonly listeners: Listeners,
  ) {}

  /** The commands that this station's protocol and profile have. Throws `InvalidCommand`. */
  definitionsFor(id: StationId): Record<string, CommandDefinition> {
    const listener = this.listenerOf(id);
    const profile = this.registry.admit(listener, id.station);
    if (profile instanceof Fault) throw new InvalidCommand(profile.reason);

    const dialect = (profile.settings as { profile?: string }).profile ?? '';
    const entries = Object.entries(listener.protocol.commands);
    return Object.fromEntries(
      entries.filter(([, { profiles }]) => profiles?.includes(dialect) ?? true),
    );
  }

  /** Throws `InvalidCommand`. */
  definitionOf(id: StationId, name: string): CommandDefinition {
    const definitions = this.definitionsFor(id);
    if (Object.hasOwn(definitions, name)) return definitions[name] as CommandDefinition;

    const { commands } = this.protocolOf(id);
    const profiles = Object.hasOwn(commands, name) ? commands[name]?.profiles : undefined;
    if (profiles) {
      const needs = `it needs the station or its listener to have the profile ${profiles.join(' or ')}`;
      throw new InvalidCommand(`${stationKey(id)} has no command "${name}": ${needs}`);
    }
    const names = Object.keys(definitions).join(', ') || 'none';
    throw new InvalidCommand(`${stationKey(id)} has no command "${name}". It has: ${names}`);
  }

  /** Throws `InvalidCommand`. */
  async queue(order: Order): Promise<TrackedCommand> {
    const { network, station, name, actor, id = randomUUID() } = order;
    const definition = this.definitionOf(order, name);
    if (this.journal.ledger.get(id)) return this.queuedAs(id, order, definition);

    const hazardous = definition.effect === 'hazardous';
    this.check(order, definition);

    const shown = JSON.stringify(masked(order.arguments, definition));
    const isWhole = shown === JSON.stringify(order.arguments);
    const isUrgent = hazardous && !this.protocolOf(order).sleeps;
    const expiresInS = order.expiresInS ?? DEFAULT_EXPIRY_S[isUrgent ? 'hazardous' : 'other'];
    const request = {
      protocol: this.protocolOf(order).name,
      name,
      arguments: shown,
      sealed_arguments: isWhole ? null : this.registry.vault.seal(id, order.arguments),
      hazardous,
      expires_at: now() + Math.min(expiresInS, MAX_EXPIRY_S) * SECOND,
    };

    const record = entryRecord({ id, network, station }, 'request', actor, { request });
    await this.journal.write([record]).catch((cause) => {
      throw new Error(`command ${id} may have been queued, so look before repeating it`, { cause });
    });
    return this.queuedAs(id, order, definition);
  }

  /** Only a queued command can be cancelled: the state afterwards says whether it was in time. */
  async cancel(command: TrackedCommand, actor: string): Promise<void> {
    await this.journal.write([entryRecord(command, 'cancel', actor)]);
  }

  /** Of an open command, with the secret ones. Throws a `Fault` if they were sealed with another key. */
  argumentsOf({ id, request }: TrackedCommand): Record<string, unknown> {
    return request.sealed_arguments
      ? this.registry.vault.open(id, request.sealed_arguments)
      : JSON.parse(request.arguments);
  }

  protocolOf(id: StationId): Protocol {
    return this.listenerOf(id).protocol;
  }

  private listenerOf({ network }: StationId): Listener {
    const listener = this.listeners.ofNetwork(network);
    if (!listener) throw new InvalidCommand(`no listener has the network ${network}`);
    return listener;
  }

  private check(order: Order, definition: CommandDefinition): void {
    if (JSON.stringify(order.arguments).length > MAX_ARGUMENT_BYTES) {
      throw new InvalidCommand('the arguments take over 4 MiB');
    }
    const { error } = definition.arguments.safeParse(order.arguments);
    if (error) throw new InvalidCommand(`${order.name}: ${describeIssues(error)}`);

    if (definition.effect === 'hazardous' && !order.confirmed) {
      throw new InvalidCommand(`${order.name} moves or erases something, and must be confirmed`);
    }
    if (this.journal.ledger.queueOf(stationKey(order)).length >= MAX_QUEUED) {
      throw new InvalidCommand(`${stationKey(order)} has ${MAX_QUEUED} commands waiting already`);
    }
  }

  /** The first request with an id is the one that counts, and it may have been another's. */
  private queuedAs(id: string, order: Order, definition: CommandDefinition): TrackedCommand {
    const known = this.journal.ledger.get(id) as TrackedCommand;
    const shown = JSON.stringify(masked(order.arguments, definition));
    const isSame =
      stationKey(known) === stationKey(order) &&
      known.request.name === order.name &&
      isDeepStrictEqual(JSON.parse(known.request.arguments), JSON.parse(shown));

    if (isSame) return known;
    throw new InvalidCommand(`the id ${id} belongs to another command`);
  }
}

function masked(given: Record<string, unknown>, definition: CommandDefinition): object {
  const shown = Object.entries(given).map(([name, value]) => {
    const { length } = JSON.stringify(value) ?? '';
    const { shape } = definition.arguments;
    if (Object.hasOwn(shape, name) && isSecret(shape[name])) return [name, '****'];
    return [name, length > MAX_SHOWN_LENGTH ? `(${length} characters)` : value];
  });
  return Object.fromEntries(shown);
}
