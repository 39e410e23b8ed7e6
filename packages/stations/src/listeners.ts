import {
  PROTOCOL_NAMES,
  type Protocol,
  protocolNamed,
  type SharedSettings,
} from '@thalweg/protocols';
import { describeIssues, isLoopback, UsageError } from '@thalweg/runtime';
import { NETWORK_NAME } from '@thalweg/schemas';
import { z } from 'zod';

/** What every service needs to know of a listener. The edge adds its transports. */
export const listenerSettings = z.strictObject({
  protocol: z.string().optional().describe("The wire protocol. By default, the listener's name."),
  network: z
    .string()
    .regex(NETWORK_NAME, 'expected up to 64 letters, digits, dots, dashes and underscores')
    .optional()
    .describe("The network of its stations. By default, the protocol's name."),
  host: z.string().default('127.0.0.1').describe('The address to listen on.'),
  unknownStations: z
    .enum(['accept', 'refuse'])
    .optional()
    .describe(
      'Whether stations outside the registry are accepted and flagged, or refused. On loopback the default is `accept`. Elsewhere it must be set.',
    ),
  settings: z
    .record(z.string(), z.unknown())
    .default({})
    .describe("The protocol's settings. The registry can override them for a station."),
});

export type ListenerSettings = z.output<typeof listenerSettings>;

export interface Listener {
  name: string;
  protocol: Protocol;
  network: string;
  acceptsUnknown: boolean;
  settings: SharedSettings;
  /** The settings as they were written, for a station's own to be laid over. */
  givenSettings: Readonly<Record<string, unknown>>;
}

/** The configured listeners. They decide which protocol a network speaks. */
export class Listeners {
  readonly all: readonly Listener[];
  private readonly byName: ReadonlyMap<string, Listener>;

  constructor(configured: Readonly<Record<string, ListenerSettings>>) {
    this.all = Object.entries(configured).map(([name, settings]) => listenerOf(name, settings));
    this.byName = new Map(this.all.map((listener) => [listener.name, listener]));

    for (const { name, network, protocol } of this.all) {
      const first = this.ofNetwork(network) as Listener;
      if (first.protocol === protocol) continue;
      // The same bytes are a query in one standard and open a gate in another.
      throw new UsageError(
        `listeners.${name}.network: ${network} speaks ${first.protocol.name}, and a network has one protocol`,
      );
    }
  }

  named(name: string): Listener | undefined {
    return this.byName.get(name);
  }

  ofNetwork(network: string): Listener | undefined {
    return this.all.find((listener) => listener.network === network);
  }

  /** Whose settings apply to a stored message. Its own listener may have been renamed since. */
  ofMessage(origin: { listener: string; network: string; protocol: string }): Listener | undefined {
    const named = this.byName.get(origin.listener);
    const listener = named?.network === origin.network ? named : this.ofNetwork(origin.network);
    return listener?.protocol.name === origin.protocol ? listener : undefined;
  }
}

function listenerOf(name: string, given: ListenerSettings): Listener {
  const protocol = protocolNamed(given.protocol ?? name);
  if (!protocol) {
    throw new UsageError(
      `listeners.${name}.protocol: expected one of ${PROTOCOL_NAMES.join(', ')}`,
    );
  }
  if (given.unknownStations === undefined && !isLoopback(given.host)) {
    throw new UsageError(
      `listeners.${name}.unknownStations: must be accept or refuse, since ${given.host} is not loopback`,
    );
  }
  const settings = protocol.settings.safeParse(given.settings);
  if (!settings.success) {
    throw new UsageError(`listeners.${name}.settings: ${describeIssues(settings.error)}`);
  }

  return {
    name,
    protocol,
    network: given.network ?? protocol.name,
    acceptsUnknown: given.unknownStations !== 'refuse',
    settings: settings.data,
    givenSettings: given.settings,
  };
}
