import type { Protocol } from '@thalweg/protocols';
import { list, port, UsageError } from '@thalweg/runtime';
import { listenerSettings } from '@thalweg/stations';
import { z } from 'zod';
import type { Transport } from './transport.ts';
import { TRANSPORTS } from './transports/index.ts';

const NAMES = TRANSPORTS.map(({ name }) => name);

export const edgeListener = listenerSettings.extend({
  port: port.optional().describe("By default, the protocol's. A transport may have its own."),
  transports: list(z.enum(NAMES))
    .optional()
    .describe("By default, those that have a section here, or else the protocol's usual ones."),
  ...(Object.fromEntries(
    TRANSPORTS.map(({ name, options }) => [name, options.optional()]),
  ) as object),
});

export type EdgeListener = z.output<typeof edgeListener>;

export interface ChosenTransport {
  transport: Transport;
  options: object;
  port: number;
}

export function transportsOf(
  listener: string,
  given: EdgeListener,
  protocol: Protocol,
): ChosenTransport[] {
  const sections = given as unknown as Record<string, object | undefined>;
  const withSection = NAMES.filter((name) => sections[name]);
  const names = given.transports ?? (withSection.length > 0 ? withSection : protocol.transports);

  return TRANSPORTS.filter(({ name }) => names.includes(name)).flatMap((transport) => {
    const options = sections[transport.name] ?? transport.options.safeParse({}).data;
    if (!options && given.transports)
      throw new UsageError(`listeners.${listener}.${transport.name}: is required`);
    // Such as a serial line: usual for the protocol, but with no default that could work.
    if (!options) return [];

    const own = (options as { port?: number }).port;
    // One that cannot share the listener's port keeps its own, unless it is alone or any will do.
    const apart = protocol.ports?.[transport.name];
    const takesGiven = apart === undefined || names.length === 1 || given.port === 0;
    const port = own ?? (takesGiven ? given.port : undefined) ?? apart ?? protocol.port;
    return [{ transport, options, port }];
  });
}
